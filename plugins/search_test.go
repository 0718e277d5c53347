//go:build unix

package plugins

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func wantNotInstalled(t *testing.T, host *Host, name, hash string, parts ...string) {
	t.Helper()
	_, err := host.Open(name, hash)
	wantError(t, err, parts...)
	if !errors.Is(err, ErrNotInstalled) {
		t.Errorf("%v is not ErrNotInstalled", err)
	}
}

func TestOrderOfTheSearch(t *testing.T) {
	first, second := install(t, "sound"), install(t, "sound", "liar")
	must(t, os.Mkdir(filepath.Join(first, "lcdc-plugin-liar"), 0o700))
	must(t, os.WriteFile(filepath.Join(first, "lcdc-plugin-notes.txt"), nil, 0o600))
	t.Setenv(pathVariable, second+":"+first)
	t.Setenv("HOME", t.TempDir())
	t.Setenv("XDG_CONFIG_HOME", "")
	config, err := os.UserConfigDir()
	must(t, err)

	host := hostWith(t, Options{Dirs: []string{first}, UserDirs: true})
	if want := []string{first, second, filepath.Join(config, "lcdc", "plugins")}; !slices.Equal(host.Dirs(), want) {
		t.Errorf("searches %v, want %v", host.Dirs(), want)
	}
	found, err := host.List()
	must(t, err)
	if len(found) != 2 || filepath.Dir(found[0].Path) != second || filepath.Dir(found[1].Path) != first {
		t.Errorf("found %v", found)
	}
	wantNotInstalled(t, host, "absent", "", "lcdc-plugin-absent", second, "Installed are: liar, sound")
	wantNotInstalled(t, hostWith(t, Options{}), "sound", "", "lcdc-plugin-sound")
}

func TestCurrentFolderIsNeverSearchedByAccident(t *testing.T) {
	dir := install(t, "sound")
	t.Chdir(dir)
	t.Setenv("PATH", dir)
	t.Setenv("HOME", ".")
	t.Setenv("XDG_CONFIG_HOME", "")
	for _, path := range []string{"", ":", ".", "::.:", "../" + filepath.Base(dir)} {
		t.Setenv(pathVariable, path)
		host := hostWith(t, Options{Dirs: []string{""}, UserDirs: true})
		wantNotInstalled(t, host, "sound", "", "lcdc-plugin-sound")
		if len(host.Dirs()) > 0 {
			t.Errorf("%q leads to %v", path, host.Dirs())
		}
	}
	wantNotInstalled(t, hostWith(t, Options{UserDirs: true}), "sound", "", "only absolute paths")
	_, err := hostWith(t, Options{Dirs: []string{"."}}).Open("sound", "")
	must(t, err)
}

func TestNameIsNoPath(t *testing.T) {
	host := hostOf(t, "sound")
	for _, name := range []string{"", "../sound", "x/../lcdc-plugin-sound", `a\b`, "sound.exe", "sound\n"} {
		wantNotInstalled(t, host, name, "", "not the name of a plugin")
	}
}

func TestPinnedHash(t *testing.T) {
	dir := install(t, "spy")
	host, wrong := hostWith(t, Options{Dirs: []string{dir}}), strings.Repeat("0", 64)
	found, err := host.List()
	must(t, err)
	wantNotInstalled(t, host, "spy", wrong, "pinned SHA-256", found[0].SHA256)
	if isFile(filepath.Join(dir, "environment")) {
		t.Error("the program was started")
	}
	_, err = host.Open("spy", strings.ToUpper(found[0].SHA256))
	must(t, err)
	wantNotInstalled(t, host, "spy", wrong, "pinned SHA-256")
}

func TestHashIsSHA256(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "lcdc-plugin-abc"), []byte("abc"), 0o700))
	found, err := hostWith(t, Options{Dirs: []string{dir}}).List()
	must(t, err)
	if found[0].SHA256 != "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" {
		t.Errorf("found %v", found)
	}
}

package plugins

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/local-curvature/lcdc/internal/text"
)

const (
	programPrefix = "lcdc-plugin-"
	pathVariable  = "LCDC_PLUGIN_PATH"
)

var validName = text.Pattern(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)

// Program is an installed plugin.
type Program struct {
	Name, Path string
	// SHA256 is the hash that pins the program, in hexadecimal.
	SHA256 string
}

// searchPath is where plugins may come from.
type searchPath struct {
	dirs []string // absolute, so that no later change of folder alters their meaning
	// ignored are the relative entries of the environment variable. They would let the folder
	// of a stranger's problem supply the program.
	ignored []string
}

func newSearchPath(options Options) searchPath {
	var s searchPath
	for _, dir := range options.Dirs {
		if absolute, err := filepath.Abs(dir); err == nil && dir != "" {
			s.add(absolute)
		}
	}
	if !options.UserDirs {
		return s
	}
	for _, dir := range filepath.SplitList(os.Getenv(pathVariable)) {
		if filepath.IsAbs(dir) {
			s.add(filepath.Clean(dir))
		} else if dir != "" {
			s.ignored = append(s.ignored, dir)
		}
	}
	if config, err := os.UserConfigDir(); err == nil && filepath.IsAbs(config) {
		s.add(filepath.Join(config, "lcdc", "plugins"))
	}
	return s
}

func (s *searchPath) add(dir string) {
	if !slices.Contains(s.dirs, dir) {
		s.dirs = append(s.dirs, dir)
	}
}

func programSuffix() string {
	if runtime.GOOS == "windows" {
		return ".exe"
	}
	return ""
}

// find returns the first program of that name.
func (s searchPath) find(name string) (string, error) {
	if !validName().MatchString(name) {
		return "", notInstalled(fmt.Sprintf("%q is not the name of a plugin\nA name has only letters, digits, - and _, and is never a path.", name))
	}
	file := programPrefix + name + programSuffix()
	for _, dir := range s.dirs {
		if path := filepath.Join(dir, file); isFile(path) {
			return path, nil
		}
	}
	return "", s.missing(name, file)
}

func (s searchPath) missing(name, file string) error {
	message := fmt.Sprintf("plugin %s is not installed: found no program %s\n", name, file)
	if len(s.dirs) > 0 {
		message += "Looked in " + strings.Join(s.dirs, ", ") + ".\n"
	}
	if names := s.names(); len(names) > 0 {
		message += "Installed are: " + strings.Join(names, ", ") + ".\n"
	}
	if len(s.ignored) > 0 {
		message += fmt.Sprintf("%s takes only absolute paths, so %q is left out.\n", pathVariable, s.ignored)
	}
	return notInstalled(message + "Name its folder with --plugin-dir or in " + pathVariable + ".")
}

// names returns the plugins in all folders, sorted. A folder that cannot be read has none.
func (s searchPath) names() []string {
	var names []string
	for _, dir := range s.dirs {
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			name, hasPrefix := strings.CutPrefix(entry.Name(), programPrefix)
			name, hasSuffix := strings.CutSuffix(name, programSuffix())
			if hasPrefix && hasSuffix && validName().MatchString(name) && isFile(filepath.Join(dir, entry.Name())) {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func (s searchPath) program(name string) (Program, error) {
	path, err := s.find(name)
	if err != nil {
		return Program{}, err
	}
	hash, err := hashFile(path)
	if err != nil {
		return Program{}, &Error{Plugin: name, Path: path, Message: "it cannot be read: " + err.Error()}
	}
	return Program{Name: name, Path: path, SHA256: hash}, nil
}

// findPinned is find for a program that must have the hash, unless that is empty.
func (s searchPath) findPinned(name, hash string) (string, error) {
	if hash == "" {
		return s.find(name)
	}
	program, err := s.program(name)
	if err == nil && !strings.EqualFold(program.SHA256, hash) {
		return "", notInstalled(fmt.Sprintf("plugin %s does not have the pinned SHA-256, and was not started\n"+
			"The hash of %s is %s.\nInstall the pinned program, or change the pin if you trust this one.", name, program.Path, program.SHA256))
	}
	return program.Path, err
}

func hashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func existing(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "old")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func linkTo(t *testing.T, path string) string {
	t.Helper()
	if err := os.Symlink(path, path+".link"); err != nil {
		t.Skip("links are not available:", err)
	}
	return path + ".link"
}

func write(t *testing.T, path string, failure error) error {
	t.Helper()
	f, err := new(Ledger).Reserve("--out", path)
	if err != nil {
		t.Fatal(err)
	}
	return f.Write(func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<17))
		return errors.Join(err, failure)
	})
}

func TestFailedWriteLeavesOnlyTheOldFile(t *testing.T) {
	path := existing(t)
	if err := write(t, path, io.ErrShortWrite); !errors.As(err, new(*Error)) {
		t.Errorf("the error is %v", err)
	}
	content, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(filepath.Dir(path))
	if string(content) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %.10q, and the folder %v", content, entries)
	}
}

func TestWriteKeepsLinkAndMode(t *testing.T) {
	path := existing(t)
	if err := write(t, linkTo(t, path), nil); err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if err != nil || info.Size() != 1<<17 || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file behind the link is %v, %v", info, err)
	}
}

func TestInputIsProtectedInEitherOrder(t *testing.T) {
	path := existing(t)
	link := linkTo(t, path)
	var inputFirst, outputFirst Ledger
	_, reserveErr := outputFirst.Reserve("--out", link)
	if err := errors.Join(reserveErr, inputFirst.Protect(path)); err != nil {
		t.Fatal(err)
	}
	if _, err := inputFirst.Reserve("--out", link); err == nil {
		t.Error("an input was reserved")
	}
	if outputFirst.Protect(path) == nil {
		t.Error("an output was accepted as an input")
	}
}

func TestReserveFindsUnwritablePaths(t *testing.T) {
	path := existing(t)
	if err := os.Chmod(path, 0o400); err != nil {
		t.Fatal(err)
	}
	for _, bad := range []string{path, filepath.Dir(path), filepath.Join(path, "below"), path + "2/", path + "2/file"} {
		if _, err := new(Ledger).Reserve("--out", bad); !errors.As(err, new(*Error)) {
			t.Errorf("%s gives %v", bad, err)
		}
	}
}

//go:build unix

package plugins

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// startHost runs a host in a process of its own, and returns when it has opened the plugin.
func startHost(t *testing.T, dir, name string) (host *exec.Cmd, input *os.File) {
	t.Helper()
	input, keepOpen, err := os.Pipe()
	must(t, err)
	host = exec.Command(filepath.Join(install(t, "host"), programPrefix+"host"), dir, name)
	host.Env, host.Stdin, host.Stderr = append(os.Environ(), "HOST_ONLY=private"), input, os.Stderr
	output, err := host.StdoutPipe()
	must(t, err)
	must(t, host.Start())
	t.Cleanup(func() { _, _, _ = keepOpen.Close(), input.Close(), host.Wait() })
	_, err = bufio.NewReader(output).ReadString('\n')
	must(t, err)
	return host, input
}

// isAlive tests the lock of lockUntilExit.
func isAlive(t *testing.T, dir string) bool {
	file, err := os.Open(filepath.Join(dir, "alive"))
	must(t, err)
	defer func() { _ = file.Close() }()
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil
}

// wrap installs a script that runs a program as its child, which gets no signal when a parent dies.
func wrap(t *testing.T, dir, name string) {
	script := "#!/bin/sh\n./" + programPrefix + name + "\nexit\n"
	must(t, os.WriteFile(filepath.Join(dir, programPrefix+"wrapped"), []byte(script), 0o700))
}

func TestNoPluginOutlivesAKilledHost(t *testing.T) {
	for _, name := range []string{"attentive", "wrapped", "deaf"} {
		t.Run(name, func(t *testing.T) {
			if name == "deaf" && runtime.GOOS != "linux" {
				t.Skip("only Linux ends a plugin that ignores the end of its input")
			}
			dir := install(t, "attentive", "deaf")
			wrap(t, dir, "attentive")
			host, _ := startHost(t, dir, name)
			if !isAlive(t, dir) {
				t.Fatal("the plugin is not running")
			}
			must(t, host.Process.Kill())
			eventually(t, "the plugin has ended", func() bool { return !isAlive(t, dir) })
		})
	}
}

func TestCloseKillsAStoppedPluginAndItsChildren(t *testing.T) {
	for _, name := range []string{"deaf", "wrapped"} {
		dir := install(t, "deaf")
		wrap(t, dir, "deaf")
		host := hostWith(t, Options{Dirs: []string{dir}})
		_, err := host.Open(name, "")
		must(t, err)
		host.Close()
		eventually(t, "the plugin has ended", func() bool { return !isAlive(t, dir) })
	}
}

func TestPluginGetsNeitherEnvironmentNorInput(t *testing.T) {
	dir := install(t, "spy")
	_, input := startHost(t, dir, "spy")
	report, err := os.ReadFile(filepath.Join(dir, "environment"))
	must(t, err)
	lines := strings.Split(string(report), "\n")
	if mode := lines[len(lines)-1]; mode != "drwx------" {
		t.Errorf("the socket's folder has the mode %s", mode)
	}
	for _, line := range lines[:len(lines)-1] {
		name, value, _ := strings.Cut(line, "=")
		if !strings.HasPrefix(name, "PLUGIN_") && name != "LCDC_PLUGIN" && name != "GOMAXPROCS" {
			t.Errorf("the plugin got %s", name)
		}
		if _, err := os.Stat(value); name == "PLUGIN_UNIX_SOCKET_DIR" && err == nil {
			t.Error("the socket is still open to others")
		}
	}
	info, err := input.Stat()
	must(t, err)
	inode, err := os.ReadFile(filepath.Join(dir, "input"))
	must(t, err)
	if string(inode) == fmt.Sprint(info.Sys().(*syscall.Stat_t).Ino) {
		t.Error("the plugin got the host's standard input")
	}
}

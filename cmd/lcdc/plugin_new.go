package main

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/local-curvature/lcdc/autodiff"
	"github.com/local-curvature/lcdc/cmd/lcdc/internal/outfile"
	"github.com/local-curvature/lcdc/curvature"
	"github.com/local-curvature/lcdc/dsl"
)

//go:embed plugin_template
var pluginTemplates embed.FS

func newPluginNewCommand(a *app) *cobra.Command {
	var source string
	cmd := &cobra.Command{
		Use:   "new NAME",
		Short: "Write a plugin to start from",
		Long: `New writes a Go module with a loss, its test and a problem to the folder
lcdc-plugin-NAME. The module builds against the source of lcdc, which is looked for
around this program, where it was built, and around the current folder.`,
		Example: `  lcdc plugin new myloss
  lcdc plugin new myloss --source ~/src/lcdc`,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError(cmd, errors.New("lcdc plugin new takes one name"))
			}
			return a.newPlugin(args[0], source)
		},
	}
	cmd.Flags().StringVar(&source, "source", "", "the `FOLDER` with the source of lcdc: a checkout or an unpacked release")
	_ = cmd.MarkFlagDirname("source")
	return cmd
}

// scaffold has the names that the templates use.
type scaffold struct{ Name, Function, Folder string }

func (a *app) newPlugin(name, sourceFlag string) error {
	if !regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`).MatchString(name) {
		return fmt.Errorf("%q cannot be the name of a plugin\nUse up to 64 letters, digits, - and _, with a letter or digit first", name)
	}
	source, err := findSource(sourceFlag)
	if err != nil {
		return err
	}
	s := newScaffold(name)
	files, err := moduleFiles(s.Folder, source)
	if err != nil {
		return err
	}
	for _, file := range []string{"main.go", "main_test.go", "example.lcd"} {
		if files[file], err = s.render(file); err != nil {
			return err
		}
	}
	if err := writeNewFolder(s.Folder, files); err != nil {
		return err
	}
	return a.print(s.nextSteps(source))
}

// newScaffold names the loss after the plugin, as far as the language allows.
func newScaffold(name string) scaffold {
	s := scaffold{Name: name, Function: strings.ReplaceAll(name, "-", "_"), Folder: "lcdc-plugin-" + name}
	if !s.exampleCompiles() {
		s.Function = "loss_" + s.Function
	}
	return s
}

func (s scaffold) exampleCompiles() bool {
	standIn := curvature.Extension{Name: s.Name, Losses: []curvature.Loss{{
		Name: s.Function, Parameters: []curvature.Parameter{{}}, Facts: curvature.Facts{Convex: true},
		Formula: func(t autodiff.Dual, _ []float64) autodiff.Dual { return t },
	}}}
	example, err := s.render("example.lcd")
	if err == nil {
		_, err = dsl.Compile(string(example), dsl.Options{Extensions: []curvature.Extension{standIn}})
	}
	return err == nil
}

func (s scaffold) render(file string) ([]byte, error) {
	text, err := pluginTemplates.ReadFile("plugin_template/" + file + ".tmpl")
	return []byte(strings.NewReplacer("«.Name»", s.Name, "«.Function»", s.Function).Replace(string(text))), err
}

// writeNewFolder writes all files or none, and never into a folder that exists.
func writeNewFolder(folder string, files map[string][]byte) error {
	if err := os.Mkdir(folder, 0o777); errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists\nChoose another name, or move it away", folder)
	} else if err != nil {
		return &outfile.Error{Path: folder, Err: err}
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o666); err != nil {
			return &outfile.Error{Path: folder, Err: errors.Join(err, os.RemoveAll(folder))}
		}
	}
	return nil
}

func (s scaffold) nextSteps(source string) string {
	text := fmt.Sprintf(`Wrote %[1]s, which builds against %[2]s.
Its loss, %[3]s, is in main.go. Next:

  cd %[1]s
  go test
  go build
  %[4]s plugin check %[5]s --plugin-dir .
  %[4]s solve example.lcd --plugin-dir .
`, s.Folder, source, s.Function, ownCommand(), s.Name)
	if config, err := os.UserConfigDir(); err == nil {
		installed := filepath.Join(config, "lcdc", "plugins", s.Folder)
		if runtime.GOOS == "windows" {
			installed += ".exe"
		}
		text += "\nTo install it for all your problems:\n\n  go build -o " + shellWord(installed) + "\n"
	}
	return text
}

// ownCommand is how to run this program from any folder.
func ownCommand() string {
	self, err := os.Executable()
	if err != nil {
		return "lcdc"
	}
	onPath, _ := exec.LookPath("lcdc")
	found, _ := os.Stat(onPath)
	if own, err := os.Stat(self); err == nil && os.SameFile(own, found) {
		return "lcdc"
	}
	return shellWord(self)
}

func shellWord(path string) string {
	switch {
	case regexp.MustCompile(`^[\w/:.+-]*$`).MatchString(filepath.ToSlash(path)):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

//go:build docs

package docs

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The lines for Neovim run in Neovim, on a file with CRLF and a name outside ASCII.
func TestNeovim(t *testing.T) {
	const session = `
local function ask(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  return select(2, next(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), 20000))).result
end
vim.cmd("edit p.lcd")
vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]
io.write("blames ", vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1], "\n", found.message, "\n")
vim.api.nvim_buf_set_text(0, found.lnum, found.col, found.end_lnum, found.end_col, { "square" })
io.write("mended ", tostring(vim.wait(20000, function() return #vim.diagnostic.get(0) == 0 end)), "\n")
io.write(ask("textDocument/hover", 3, 16).contents.value, "\n")
for _, item in ipairs(ask("textDocument/completion", 3, 18)) do io.write("offers ", item.label, "\n") end
`
	page, err := os.ReadFile("editors.md")
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for name, text := range map[string]string{
		"init.lua": blocks(string(page), "lua")[0], "session.lua": session, "d.csv": "u,v\n1,2\n3,4\n",
		"p.lcd": "data λ = load(\"d.csv\")\r\nvar x\r\nminimize λ[1,1]*sqare(x - 1)\r\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if output, err := exec.Command("go", "build", "-o", folder, "../cmd/lcdc").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	nvim := exec.CommandContext(t.Context(), "nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile session.lua", "-c", "qa!")
	nvim.Dir = folder
	nvim.Env = append(os.Environ(), "PATH="+folder+string(os.PathListSeparator)+os.Getenv("PATH"), "XDG_CACHE_HOME="+folder, "XDG_STATE_HOME="+folder)
	output, err := nvim.CombinedOutput()
	for _, want := range []string{"blames sqare\n", "Did you mean square?", "mended true", "λ[1,1]*square(x - 1)\na scalar\n", "L_C = 0", "offers λ", "offers huber"} {
		if err != nil || !strings.Contains(string(output), want) {
			t.Fatalf("want %q, got %v:\n%s", want, err, output)
		}
	}
}

"use strict";

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("lcdc");
  const args = ["lsp"];
  if (settings.get("allowPlugins") && workspace.isTrusted) {
    args.push("--allow-plugins");
  }
  const server = { command: settings.get("path"), args };
  client = new LanguageClient("lcdc", "lcdc", server, { documentSelector: [{ language: "lcd" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();

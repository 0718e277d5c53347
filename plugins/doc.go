// Package plugins runs losses and curvature rules in programs of their own.
//
// A plugin is a program called lcdc-plugin-NAME, which a problem asks for with
// `plugin "NAME"`. Its author describes it as a [curvature.Extension] and calls [Serve].
// `lcdc plugin new NAME` writes one to start from.
//
// A program that compiles problems allows plugins by passing a [Host] as dsl.Options.Plugins.
// If it has the extension's Go code, it needs neither a host nor this package: the same value
// goes into dsl.Options.Extensions and runs in-process.
//
// The two sides speak gRPC through hashicorp/go-plugin. A plugin in another language
// implements proto/lcdc/plugin/v1/extension.proto, in this package's folder.
package plugins

// Package examples embeds the models of this folder.
package examples

import "embed"

// Files holds the models and their CSV catalogs, under their names here.
//
//go:embed *.dab *.bpmn customers
var Files embed.FS

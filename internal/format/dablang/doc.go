// Package dablang reads and prints the DAB language.
//
// Parse reads a whole .dab file into a checked dab.Model. It works in three
// stages: the parser makes a tree and recovers from errors, the checker gives
// names their meaning and terms their types, and the blocks of the process
// become a token graph.
//
// # Fragments
//
// A BPMN file holds its data as pieces of DAB text. A Checker reads such
// Fragments with the same checks, and places its diagnostics in the enclosing
// file. Declarations come first, and the properties among them are checked last,
// when the nodes that they name exist:
//
//	c := dablang.NewChecker(file)
//	c.Declare(dablang.Fragment{Text: text, Pos: pos})    // once, with all of them
//	node.Spec, node.Nonatomic = c.Spec(fragment, false) // true for an event
//	flow.Condition = c.Condition(fragment)
//	model.Properties = c.Properties(resolve, names)     // resolve finds the X of "X is active"
//	c.Complete(model)                                   // last: literals add to its types
//	diagnostics := c.Diagnostics()                      // after an error, use nothing else
//
// In a fragment, the X of "X is active" may also be a string, or an id with
// hyphens and dots.
//
// # Printing
//
// FormatDeclarations, FormatProperty, FormatSpec, FormatFormula, FormatTerm and
// FormatValue write text that a Checker reads back with the same meaning. IsName
// tells whether a string can stand as a name.
package dablang

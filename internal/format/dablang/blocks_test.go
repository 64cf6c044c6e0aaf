package dablang

import (
	"strings"
	"testing"

	"dabx/dab"
)

// sketch lists each node but the root, with what it refers to and where its
// flows go. A guarded flow has "?" and a default one "*".
func sketch(p *dab.Process) string {
	short := func(n *dab.Node) string {
		word, _, _ := strings.Cut(n.ID, "-")
		return word
	}
	var nodes []string
	for _, n := range p.Nodes[1:] {
		text := short(n)
		for _, other := range []*dab.Node{n.Closes, n.Host, n.Catcher} {
			if other != nil {
				text += "(" + short(other) + ")"
			}
		}
		for _, f := range n.Out {
			text += [...]string{">", "?", "", "*"}[f.Kind] + short(f.To)
		}
		nodes = append(nodes, text)
	}
	return strings.Join(nodes, " ")
}

func TestBlocks(t *testing.T) {
	for body, want := range map[string]string{
		"":                                   "start>finish finish",
		"task A  timer B":                    "start>A A>B B>finish finish",
		"end  task A  loop { task B }":       "start>end end A B",
		"if true {} else if true { task A }": "start>if if?merge?A*merge A>merge merge>finish finish",
		"if true { end }  task A":            "start>if if?end*A end A>finish finish",
		"choose { branch {} branch if true { task A } }":                 "start>choose choose>merge?A A>merge merge>finish finish",
		"race { branch { timer A } branch { message B } }":               "start>race race>A>B A>merge B>merge merge>finish finish",
		"parallel { branch { task A } branch {} }":                       "start>parallel parallel>A>join A>join join>finish finish",
		"parallel { branch { loop { task A } } branch {} }":              "start>parallel parallel>loop>join loop>A A>loop join(parallel)>finish finish",
		"parallel { branch { end } }  task A":                            "start>parallel parallel>end end A",
		"include { branch if true { task A } }":                          "start>include include?A A>join join(include)>finish finish",
		"loop { task A  break }":                                         "start>A A>break break>finish finish",
		"loop { loop { break } }":                                        "start>loop loop>break break>loop",
		"loop { if true { break } if true { break } }":                   "start>loop loop>if if?break*if break>merge if?break*loop break>merge merge>finish finish",
		"subprocess S { throw E } then { task A } on error E {}":         "start>S S>A start>throw throw(catch) A>merge catch(S)>merge merge>finish finish",
		"subprocess S { end } retry on timer T {}":                       "start>retry retry>S S>finish start>end end T(S)>retry finish",
		"subprocess S { end } meanwhile on timer T {}":                   "start>S S>join start>end end T(S)>join join(S)>finish finish",
		"subprocess S { end } then { end } meanwhile on timer T { end }": "start>S S>end start>end end end T(S)>end end join(S)>finish finish",
	} {
		p := mustParse(t, "process P { "+body+" }").Process
		checkGraph(t, p)
		if got := sketch(p); got != want {
			t.Errorf("%s\ngot  %s\nwant %s", body, got, want)
		}
	}
}

func TestThrowReachesTheNearestHandlerAroundIt(t *testing.T) {
	p := mustParse(t, `process P {
		subprocess Outer {
			subprocess Inner { throw E } on error E { throw E }
		} on error E { throw E }
	}`).Process
	var hosts []string
	for _, n := range p.Nodes {
		switch {
		case n.Kind != dab.Throw:
		case n.Catcher == nil:
			hosts = append(hosts, "none")
		default:
			hosts = append(hosts, n.Catcher.Host.Name)
		}
	}
	if got := strings.Join(hosts, " "); got != "Inner Outer none" {
		t.Errorf("the throws are caught on %s", got)
	}
}

package execution

// This file checks a decision table by itself, as a process of one task.

import (
	"cmp"
	"fmt"
	"slices"

	"dabx/dab"
	"dabx/internal/format/bpmn"
	"dabx/internal/format/dmn"
	"dabx/internal/verdict"
)

// maxOverlaps is how many pairs of rules get a finding of their own.
const maxOverlaps = 30

// decisionProcess returns the process that evaluates a decision.
func decisionProcess(d *dmn.Decision) *bpmn.Executable {
	root := &dab.Node{Kind: dab.Subprocess, ID: d.ID + "@file", Name: d.ID, Label: d.Label, Pos: d.Pos}
	task := &dab.Node{Index: 1, ID: d.ID, Name: "Decide", Label: cmp.Or(d.Label, d.ID), Pos: d.Pos, Parent: root}
	start := &dab.Flow{ID: "flow@0", To: task, Implicit: true}
	root.Children, root.Starts, task.In = []*dab.Node{task}, [][]*dab.Flow{{start}}, []*dab.Flow{start}
	graph := &dab.Process{Root: root, Nodes: []*dab.Node{root, task}, Flows: []*dab.Flow{start}}
	return &bpmn.Executable{Process: bpmn.Process{Model: &dab.Model{Process: graph}}, Elements: make([]bpmn.Element, 2)}
}

// checkDecision evaluates the decisions that one requires, and then probes its table.
func (p *pool) checkDecision(d *dmn.Decision) {
	task, t := p.nodes[1], d.Table
	p.addDecision(task, d, "", bpmn.List, map[*dmn.Decision]bool{})
	p.followTests(t)
	for _, input := range t.Inputs {
		if input.Value.Named() {
			v := p.variable(input.Value)
			if v.whole = input.Whole; input.Allowed != nil {
				if p.test(input.Allowed); len(p.used(input.Allowed)) == 1 {
					v.limits = append(v.limits, input.Allowed)
				}
			}
		}
	}
	p.infer()
	p.addEffects(task, &p.source.Elements[1])
	if p.applies(DeadRule); t.Policy.Single() {
		p.applies(NoRule)
		p.applies(Overlap)
	}
	matches := p.match(task, d)
	if matches == nil {
		p.undecided = p.gaps[len(p.gaps)-1].text
		return
	}
	p.probeRules(task, t, matches, enabled(p.then(task)))
}

func (p *pool) probeRules(task *dab.Node, t *dmn.Table, matches []match, done dab.Formula) {
	var inputs []*variable
	ceiling := verdict.Error
	for _, rule := range t.Rules {
		for _, test := range rule.Tests {
			for _, v := range p.used(test) {
				if !slices.Contains(inputs, v) {
					inputs = append(inputs, v)
				}
				input := slices.ContainsFunc(t.Inputs, func(in dmn.Input) bool { return in.Value.Name == v.name })
				if v.unknown != nil && (!input || v.numeric && !v.count) {
					ceiling = verdict.Warning // its range, or how it relates to others, is not known
				}
			}
		}
	}
	at := func(rule int, text string) verdict.Finding {
		return verdict.Finding{Text: text, Element: task, ID: t.Rules[rule].ID, Pos: t.Rules[rule].Pos}
	}
	applies, overlaps := make([][]dab.Formula, len(t.Rules)), map[[2]int]*probe{}
	defaults := slices.ContainsFunc(t.Outputs, func(o dmn.Output) bool { return o.Default != nil })
	for _, m := range matches {
		found := all(done, m.found)
		rule, rival := winner(t, m.rules)
		for _, r := range m.rules {
			if r == rule || t.Policy != dmn.Priority {
				applies[r] = append(applies[r], found)
			}
		}
		switch pair := [2]int{rule, rival}; {
		case rule < 0 && t.Policy.Single() && !defaults:
			p.probe(&probe{check: NoRule, finding: findingAt(task, "no rule of "+title(task)), formula: found, ceiling: ceiling, shows: inputs})
		case rival >= 0:
			text := fmt.Sprintf("both %s and %s of %s, whose hit policy is %s", ruleName(rule), ruleName(rival), title(task), t.Policy)
			finding := at(rival, text)
			finding.ID = t.Rules[rule].ID + "+" + finding.ID
			if overlaps[pair] == nil && len(overlaps) >= maxOverlaps {
				pair, finding = [2]int{}, findingAt(task, "further rules of "+title(task)+" that overlap")
			}
			if overlaps[pair] == nil {
				overlaps[pair] = p.probe(&probe{check: Overlap, finding: finding, formula: some(), ceiling: ceiling, shows: inputs})
			}
			overlaps[pair].formula = some(overlaps[pair].formula, found)
		}
	}
	why := "no input matches it"
	if t.Policy == dmn.First || t.Policy == dmn.Priority {
		why = "another rule wins wherever it matches"
	}
	for rule, ways := range applies {
		text := fmt.Sprintf("%s of %s never applies: %s", ruleName(rule), title(task), why)
		p.probe(&probe{check: DeadRule, finding: at(rule, text), formula: some(ways...), absent: true, ceiling: verdict.Warning})
	}
}

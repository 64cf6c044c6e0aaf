package ras

import "dabx/dab"

// Apart returns a test of whether control flow alone keeps one case from having two
// nodes completed in one state, though it lets each be. The test may miss such a pair.
func Apart(p *dab.Process) (func(a, b *dab.Node) bool, error) {
	n, err := newNet(p)
	if err != nil {
		return nil, err
	}
	with := analyse(n).with
	return func(a, b *dab.Node) bool {
		p, q := n.completed[a.Index], n.completed[b.Index]
		return p != q && with[p] != nil && with[q] != nil && !with[p].Has(int(q))
	}, nil
}

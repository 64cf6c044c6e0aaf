package cube

import "encoding/binary"

// Key returns a string that two cubes of one Logic share only if they are the
// same.
func (c *Cube) Key() string {
	key := make(keyBuffer, 0, 8*len(c.Literals)+8)
	key.put(int64(len(c.Rows)))
	for _, t := range c.Rows {
		key.put(int64(t.Index))
	}
	key.literals(c.Literals)
	for _, k := range c.Clauses {
		key.put(int64(k.Table.Index))
		key.literals(k.Literals)
	}
	return string(key)
}

// AppendKey appends what two literals of one Logic share only if they are the same.
func (lit *Literal) AppendKey(key []byte) []byte {
	b := keyBuffer(key)
	b.literals([]Literal{*lit})
	return b
}

type keyBuffer []byte

func (b *keyBuffer) put(numbers ...int64) {
	for _, n := range numbers {
		*b = binary.AppendVarint(*b, n)
	}
}

func (b *keyBuffer) literals(literals []Literal) {
	b.put(int64(len(literals)))
	for i := range literals {
		switch lit := &literals[i]; lit.Kind {
		case In:
			b.put(int64(In), int64(lit.A.id), int64(lit.Set.small), int64(len(lit.Set.wide)))
			for _, in := range lit.Set.wide {
				b.put(int64(in.Lo), int64(in.Hi))
			}
		case Equal, Differ:
			b.put(int64(lit.Kind), int64(lit.A.id), int64(lit.B.id))
		default:
			b.put(int64(lit.Kind), lit.Modulus, lit.Sum.Constant, int64(len(lit.Sum.Addends)))
			for _, a := range lit.Sum.Addends {
				b.put(a.Factor, int64(a.Term.id))
			}
		}
	}
}

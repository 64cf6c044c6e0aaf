//go:build !linux

package spreadsheet

import "math"

func addressSpace() int64 { return math.MaxInt64 }

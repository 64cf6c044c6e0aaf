//go:build !unix

package main

import "os"

// peakMemory returns 0, since this system does not report it with the exit status.
func peakMemory(*os.ProcessState) int64 { return 0 }

//go:build !unix

package mcmtrun

import "os/exec"

// stopChildrenToo has no process groups to use here, so a cancellation kills the
// program alone.
func stopChildrenToo(*exec.Cmd) {}

//go:build unix

package mcmtrun

import (
	"os/exec"
	"syscall"
)

// stopChildrenToo gives the program a process group of its own and has a
// cancellation kill that, since the program may be a script around MCMT.
func stopChildrenToo(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

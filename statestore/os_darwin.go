package statestore

import "golang.org/x/sys/unix"

// The system chooses page sizes, and reclaims pages of mapped files, by itself.
func adviseHugePages([]byte) {}
func releasePages(string)    {}

func addressSpace() (left int64, limited bool) { return 0, false }

func machineMemory() int64 {
	size, _ := unix.SysctlUint64("hw.memsize") // 0 if unknown
	return int64(size)
}

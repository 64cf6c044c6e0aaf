package statestore

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func adviseHugePages(memory []byte) {
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE) // Small pages work too.
}

// releasePages takes the pages of the mapped value logs under dir out of the
// process's resident set. They stay in the file and the page cache. The caller
// sees to it that no such file is unmapped meanwhile.
func releasePages(dir string) {
	maps, _ := os.ReadFile("/proc/self/maps")
	for line := range strings.Lines(string(maps)) {
		if !strings.HasSuffix(line, ".vlog\n") || !strings.Contains(line, " "+dir+"/") {
			continue
		}
		fields := strings.Fields(line)
		from, to, _ := strings.Cut(fields[0], "-")
		start, err1 := strconv.ParseUint(from, 16, 64)
		end, err2 := strconv.ParseUint(to, 16, 64)
		if err1 == nil && err2 == nil && strings.HasSuffix(fields[1], "s") {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, uintptr(start), uintptr(end-start), unix.MADV_DONTNEED)
		}
	}
}

// addressSpace returns how much more the process may map, if there is a limit.
func addressSpace() (left int64, limited bool) {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil || limit.Cur > math.MaxInt64 {
		return 0, false
	}
	usage, _ := os.ReadFile("/proc/self/statm") // Without it, nothing counts as used.
	size, _, _ := strings.Cut(string(usage), " ")
	pages, _ := strconv.ParseInt(size, 10, 64)
	return int64(limit.Cur) - pages*int64(os.Getpagesize()), true
}

func machineMemory() int64 { return spareMemory(os.DirFS("/")) }

// spareMemory returns the least of the available memory and the limits of the
// process's control groups, or 0 if none is known.
func spareMemory(root fs.FS) (least int64) {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // A missing file sets no limit.
		return string(text)
	}
	limit := func(number string, unit int64) {
		if n, err := strconv.ParseInt(strings.TrimSpace(number), 10, 64); err == nil && n > 0 && (least == 0 || n*unit < least) {
			least = n * unit
		}
	}
	if _, rest, ok := strings.Cut(read("proc/meminfo"), "MemAvailable:"); ok {
		kib, _, _ := strings.Cut(rest, "kB")
		limit(kib, 1024)
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !strings.Contains(fields[1], "memory") {
			continue
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			limit(read(path.Join("sys/fs/cgroup", group, "memory.max")), 1)
			limit(read(path.Join("sys/fs/cgroup/memory", group, "memory.limit_in_bytes")), 1)
			if group == "/" {
				break
			}
		}
	}
	return least
}

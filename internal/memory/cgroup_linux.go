package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"
	"sync"
)

// ownLimitFiles are looked for once, since the table of mounts can be long.
// The limits in them are read anew each time.
var ownLimitFiles = sync.OnceValue(func() []string { return limitFiles(root) })

// unescape undoes the octal escapes of a path in mountinfo.
var unescape = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace

// limitFiles lists the files that limit the memory of the process's control
// group, such as a container or a job, and of each ancestor that is mounted.
func limitFiles(system fs.FS) (files []string) {
	// A line is "id:controllers:path", and version 2 lists no controllers.
	groups := map[string]string{}
	for line := range strings.SplitSeq(read(system, "proc/self/cgroup"), "\n") {
		if parts := strings.SplitN(line, ":", 3); len(parts) == 3 {
			for controller := range strings.SplitSeq(parts[1], ",") {
				groups[controller] = parts[2]
			}
		}
	}
	// A line is "id parent device root point ... - type source options", where
	// root is the group that appears at the mount point.
	for line := range strings.Lines(read(system, "proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		var group, file string
		switch {
		case len(mount) < 5 || len(kind) < 3:
		case kind[0] == "cgroup2":
			group, file = groups[""], "memory.max"
		case kind[0] == "cgroup" && slices.Contains(strings.Split(kind[2], ","), "memory"):
			group, file = groups["memory"], "memory.limit_in_bytes"
		}
		if group == "" {
			continue
		}
		below, inside := strings.CutPrefix(group+"/", strings.TrimSuffix(unescape(mount[3]), "/")+"/")
		if !inside || strings.HasPrefix(below, "../") {
			continue
		}
		for steps := strings.Split(path.Clean("/"+below), "/"); len(steps) > 0; steps = steps[:len(steps)-1] {
			files = append(files, path.Join(".", unescape(mount[4]), path.Join(steps...), file))
		}
	}
	// Whatever the tables say, a container's own group is usually mounted here.
	files = append(files, "sys/fs/cgroup/memory.max", "sys/fs/cgroup/memory/memory.limit_in_bytes")
	slices.Sort(files)
	return slices.Compact(files)
}

// leastLimit returns the least number of bytes in the files, or infinity.
func leastLimit(system fs.FS, files []string) float64 {
	least := math.Inf(1)
	for _, file := range files {
		least = min(least, number(read(system, file), "", least))
	}
	return least
}

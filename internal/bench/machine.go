package bench

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"
)

var machineTable = sheet{"machine", []string{"machine or program", "used by"}, ""}

func describeMachine() string {
	processor := cmp.Or(procField("/proc/cpuinfo", "model name"), "an unnamed processor")
	if cpu.X86.HasAVX512F {
		processor += " with AVX-512"
	} else if cpu.X86.HasAVX2 {
		processor += " with AVX2"
	}
	if memory := procBytes("/proc/meminfo", "MemTotal"); memory > 0 {
		processor += fmt.Sprintf(", %.0f GiB", float64(memory)/(1<<30))
	}
	return fmt.Sprintf("%s, %d cores; %s on %s/%s", processor, runtime.NumCPU(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// machines lists each machine and outside program with the experiments that
// used it.
func (all results) machines() [][]string {
	var things []string
	users := map[string][]string{}
	for _, name := range Names() {
		r, ok := all[name]
		if !ok {
			continue
		}
		experiment, _, _ := strings.Cut(name, "/")
		for _, thing := range append([]string{r.Machine}, r.Software...) {
			if users[thing] == nil {
				things = append(things, thing)
			}
			users[thing] = append(users[thing], experiment)
		}
	}
	var rows [][]string
	for _, thing := range things {
		rows = append(rows, []string{thing, strings.Join(slices.Compact(users[thing]), ", ")})
	}
	return rows
}

// procField returns a value from one of Linux's lists of "key: value" lines, or
// "" on other systems.
func procField(path, key string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if k, value, _ := strings.Cut(line, ":"); strings.TrimSpace(k) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// procBytes is procField for a size, and returns 0 where that is unknown.
func procBytes(path, key string) int64 {
	kib, _ := strconv.ParseInt(strings.TrimSuffix(procField(path, key), " kB"), 10, 64)
	return kib << 10
}

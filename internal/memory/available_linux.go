package memory

import (
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// available returns the least room that the machine, the container and the
// limits of the process leave.
func available() float64 {
	const kilobyte = 1024
	// Pages that the runtime has mapped and no longer uses count against the
	// limits, but serve the next allocation.
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	resident, released := float64(idle[0].Value.Uint64()), float64(idle[1].Value.Uint64())

	machine, process := read("/proc/meminfo"), read("/proc/self/status")
	room := kilobyte * (number(machine, "MemAvailable:", math.Inf(1)) + number(machine, "SwapFree:", 0))
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		room = min(room, number(read(file), "", math.Inf(1))-kilobyte*number(process, "RssAnon:", 0))
	}
	for resource, used := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		const arena = 64 << 20 // the runtime maps its heap in pieces of this size
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil {
			room = min(room, float64(limit.Cur)-kilobyte*number(process, used, 0)+released-2*arena)
		}
	}
	return room + resident
}

func read(file string) string {
	text, _ := os.ReadFile(file) // an absent file sets no limit
	return string(text)
}

// number returns the number that follows the label in text.
func number(text, label string, otherwise float64) float64 {
	_, rest, _ := strings.Cut(text, label)
	for word := range strings.FieldsSeq(rest) {
		if v, err := strconv.ParseFloat(word, 64); err == nil {
			return v
		}
		break
	}
	return otherwise
}

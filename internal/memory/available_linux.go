package memory

import (
	"io/fs"
	"math"
	"os"
	"runtime/metrics"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

var root = os.DirFS("/")

// available returns the least room that the machine, the control groups and
// the limits of the process leave.
func available() float64 {
	const kilobyte = 1024
	// Pages that the runtime has mapped and no longer uses count against the
	// limits, but serve the next allocation.
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	resident, released := float64(idle[0].Value.Uint64()), float64(idle[1].Value.Uint64())

	machine, process := read(root, "proc/meminfo"), read(root, "proc/self/status")
	room := kilobyte * (number(machine, "MemAvailable:", math.Inf(1)) + number(machine, "SwapFree:", 0))
	// The kernel reclaims a group's file cache, so only anonymous pages count.
	room = min(room, leastLimit(root, ownLimitFiles())-kilobyte*number(process, "RssAnon:", 0))
	for resource, used := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		const arena = 64 << 20 // the runtime maps its heap in pieces of this size
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil {
			room = min(room, float64(limit.Cur)-kilobyte*number(process, used, 0)+released-2*arena)
		}
	}
	return room + resident
}

func read(system fs.FS, file string) string {
	text, _ := fs.ReadFile(system, file) // an absent file sets no limit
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

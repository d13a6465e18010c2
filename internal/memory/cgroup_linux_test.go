package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestControlGroups(t *testing.T) {
	const (
		unified = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		hybrid  = "31 30 0:27 / /cg/unified rw - cgroup2 cgroup2 rw\n32 30 0:28 / /cg/cpu rw - cgroup cgroup rw,cpu\n" +
			"33 30 0:29 / /cg/memory rw - cgroup cgroup rw,memory,hugetlb\n"
		top = "sys/fs/cgroup/"
		v1  = "/memory.limit_in_bytes"
	)
	type files map[string]string
	for _, c := range []struct {
		name, groups, mounts string
		files                files
		want                 float64
	}{
		{"no groups", "", "", nil, math.Inf(1)},
		{"no limit", "0::/a\n", unified, files{top + "a/memory.max": "max"}, math.Inf(1)},
		{"container", "0::/\n", unified, files{top + "memory.max": "100"}, 100},
		{"container without tables", "", "", files{top + "memory" + v1: "100"}, 100},
		{"scope", "0::/user.slice/run:1.scope\n", unified,
			files{top + "user.slice/memory.max": "900", top + "user.slice/run:1.scope/memory.max": "200", top + "other/memory.max": "1"}, 200},
		{"a job above its task", "0::/slurm/job_7/step_0/task_0\n", unified,
			files{top + "slurm/job_7/memory.max": "300", top + "slurm/job_7/step_0/memory.max": "max", top + "slurm/job_8/memory.max": "1"}, 300},
		{"version 1", "5:cpu:/other\n4:hugetlb,memory:/slurm/job_7/step_0\n0::/other\n", hybrid,
			files{"cg/memory" + v1: "9223372036854771712", "cg/memory/slurm/job_7" + v1: "400", "cg/memory/other" + v1: "1", "cg/cpu/slurm" + v1: "1"}, 400},
		{"a mounted subtree", "4:memory:/docker/id/job\n", `33 30 0:29 /docker/id /my\040groups ro - cgroup cgroup rw,memory`,
			files{"my groups" + v1: "900", "my groups/job" + v1: "500", "my groups/docker/id" + v1: "1"}, 500},
		{"the subtree's own group", "0::/job\n", "33 30 0:29 /job /cg ro - cgroup2 none rw", files{"cg/memory.max": "600", "memory.max": "1"}, 600},
		{"another subtree", "0::/job_70\n", "33 30 0:29 /job_7 /cg ro - cgroup2 none rw", files{"cg/memory.max": "1"}, math.Inf(1)},
		{"outside the namespace", "0::/../job\n", "33 30 0:29 / /cg ro - cgroup2 none rw", files{"cg/job/memory.max": "1"}, math.Inf(1)},
		{"damaged tables", "0:\n::\n", "1 2 - cgroup2\n - \n", nil, math.Inf(1)},
	} {
		system := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
		for name, text := range c.files {
			system[name] = &fstest.MapFile{Data: []byte(text + "\n")}
		}
		if got := leastLimit(system, limitFiles(system)); got != c.want {
			t.Errorf("%s: got %g, want %g", c.name, got, c.want)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for b.Loop() {
		if err := Check(trusted+1, "a little"); err != nil {
			b.Fatal(err)
		}
	}
}

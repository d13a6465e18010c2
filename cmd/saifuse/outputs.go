package main

import (
	"os"
	"path/filepath"

	"github.com/saifuse/saifuse/internal/atomicfile"
)

// checkOutputs fails, before any work is done, if an output cannot be written
// or would replace an input or another output. Empty names are ignored.
func checkOutputs(inputs []string, outputs ...string) error {
	for i, output := range outputs {
		if output == "" {
			continue
		}
		if output == "-" {
			return usageErrorf("an output needs the name of a file, not -")
		}
		for _, input := range inputs {
			if sameFile(input, output) {
				return usageErrorf("writing %s would replace the input %s; choose another name", output, input)
			}
		}
		for _, other := range outputs[:i] {
			if sameFile(other, output) {
				return usageErrorf("two outputs are both %s; give each a name of its own", output)
			}
		}
		if err := atomicfile.Check(output); err != nil {
			return err
		}
	}
	return nil
}

// sameFile reports whether two paths name one regular file, which need not
// exist yet.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil || errB == nil {
		return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	folderA, errA := os.Stat(filepath.Dir(a))
	folderB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(folderA, folderB) && filepath.Base(a) == filepath.Base(b)
}

// Package realdata locates, for tests, the real data sets and reference cases
// that are kept outside the repository, in the folder ../shared.
package realdata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the place of a file given relative to ../shared, such as
// "data/genes/ppi.tsv.gz". It skips the test if the file is absent.
func Path(t testing.TB, name string) string {
	t.Helper()
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for !exists(filepath.Join(root, "go.mod")) {
		if filepath.Dir(root) == root {
			t.Fatal("the test runs outside the module")
		}
		root = filepath.Dir(root)
	}
	path := filepath.Join(root, "..", "shared", filepath.FromSlash(name))
	if !exists(path) {
		t.Skipf("../shared/%s is absent", name)
	}
	return path
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

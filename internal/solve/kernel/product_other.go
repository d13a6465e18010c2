//go:build !amd64 || purego

package kernel

func patchWidth() int { return 0 }

func addPatch(*patch) {}

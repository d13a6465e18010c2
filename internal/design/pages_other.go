//go:build !linux

package design

func preferHugePages([]float64) {}

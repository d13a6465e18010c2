package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatus = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// available returns what the process can still commit.
func available() float64 {
	var status struct { // MEMORYSTATUSEX
		length, load                     uint32
		totalPhysical, availablePhysical uint64
		totalPageFile, availablePageFile uint64
		totalVirtual, availableVirtual   uint64
		availableExtended                uint64
	}
	status.length = uint32(unsafe.Sizeof(status))
	if ok, _, _ := globalMemoryStatus.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return addressable
	}
	return float64(min(status.availablePageFile, status.availableVirtual))
}

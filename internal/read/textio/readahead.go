package textio

import "io"

// aheadSize is large enough that handing a block over costs nothing beside
// unpacking it.
const aheadSize = 256 << 10

// A readAhead fills the next block from src on another goroutine while its
// caller works on the last, so that unpacking and parsing overlap. Each
// goroutine ends after one block, so a readAhead needs no closing.
type readAhead struct {
	src     io.Reader
	next    chan block
	current block
	pos     int
}

type block struct {
	data []byte
	err  error
}

func newReadAhead(src io.Reader) *readAhead {
	a := &readAhead{src: src, next: make(chan block, 1), current: block{data: make([]byte, 0, aheadSize)}}
	go a.fill(make([]byte, aheadSize))
	return a
}

func (a *readAhead) fill(data []byte) {
	var err error
	size := 0
	for size < len(data) && err == nil {
		var n int
		n, err = a.src.Read(data[size:])
		size += n
	}
	a.next <- block{data[:size], err}
}

func (a *readAhead) Read(p []byte) (int, error) {
	for a.pos == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		spare := a.current.data[:aheadSize]
		if a.current, a.pos = <-a.next, 0; a.current.err == nil {
			go a.fill(spare)
		}
	}
	n := copy(p, a.current.data[a.pos:])
	a.pos += n
	return n, nil
}

package modelfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/klauspost/compress/zlib"

	"github.com/saifuse/saifuse/internal/memory"
)

// leastPacked is the number of features and edges from which a model's long lists
// are packed. A smaller one takes at most some tens of megabytes as text.
const leastPacked = 1 << 20

// packedVersion is the first whose readers unpack lists.
const packedVersion = 3

// A Packed list is a zlib stream of little-endian float64 numbers, of the int32 steps
// from each index to the next, or of names that each end with endOfName.
type Packed struct {
	// Bytes is the length of the stream's content.
	Bytes int    `json:"bytes"`
	Data  []byte `json:"data"`
}

// endOfName is no part of any UTF-8 text.
const endOfName = "\xff"

// lists returns the core's long lists and the others, each under its path in the file.
func (c *Core) lists(others map[string]*[]float64) map[string]any {
	all := map[string]any{
		"features": &c.Features, "order": &c.Order, "edges.from": &c.Edges.From, "edges.to": &c.Edges.To, "edges.weight": &c.Edges.Weight,
		"means": &c.Means, "centers": &c.Centers, "deviations": &c.Deviations, "scales": &c.Scales,
	}
	for name, list := range others {
		all[name] = list
	}
	return all
}

// Pack moves the long lists of a large model, which has been checked, into
// c.Packed. The others are the file's lists outside the core.
func (c *Core) Pack(others map[string]*[]float64) error {
	if len(c.Features)+len(c.Edges.From) < leastPacked {
		return nil
	}
	return c.pack(others)
}

func (c *Core) pack(others map[string]*[]float64) error {
	c.Version, c.Packed = max(c.Version, packedVersion), make(map[string]Packed)
	for name, list := range c.lists(others) {
		var content []byte
		switch list := list.(type) {
		case *[]string:
			content, *list = []byte(strings.Join(*list, endOfName)+endOfName), nil
		case *[]int32:
			content = make([]byte, 0, 4*len(*list))
			before := int32(0)
			for _, index := range *list {
				content, before = binary.LittleEndian.AppendUint32(content, uint32(index-before)), index
			}
			*list = nil
		case *[]float64:
			if slices.ContainsFunc(*list, notFinite) {
				return fmt.Errorf("its list %q holds a number that is not finite", name)
			}
			content = make([]byte, 0, 8*len(*list))
			for _, v := range *list {
				content = binary.LittleEndian.AppendUint64(content, math.Float64bits(v))
			}
			*list = nil
		}
		if len(content) > 0 {
			var data bytes.Buffer
			w := zlib.NewWriter(&data)
			_, _ = w.Write(content) // a buffer cannot fail
			_ = w.Close()
			c.Packed[name] = Packed{len(content), data.Bytes()}
		}
	}
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// Unpack undoes [Core.Pack].
func (c *Core) Unpack(others map[string]*[]float64) error {
	lists := c.lists(others)
	for _, name := range slices.Sorted(maps.Keys(c.Packed)) {
		if lists[name] == nil {
			continue // as any field that is not known
		}
		if err := c.Packed[name].unpack(lists[name]); err != nil {
			return fmt.Errorf("the packed list %q: %w", name, err)
		}
	}
	const bytesPerEdge = 24 // in a model, which a small file may not have shown
	c.Packed = nil
	return memory.Check(bytesPerEdge*float64(len(c.Edges.From)), "its edges")
}

func (p Packed) unpack(list any) error {
	const bytesPerName = 16 // beside its text
	content, err := p.content()
	if err != nil {
		return err
	}
	whole := false
	switch list := list.(type) {
	case *[]string:
		if err := memory.Check(float64(len(content)+bytesPerName*bytes.Count(content, []byte(endOfName))), "its names"); err != nil {
			return err
		}
		var text string
		text, whole = strings.CutSuffix(string(content), endOfName)
		*list = strings.Split(text, endOfName)
	case *[]int32:
		*list, whole = make([]int32, len(content)/4), len(content)%4 == 0
		index := int32(0)
		for k := range *list {
			index += int32(binary.LittleEndian.Uint32(content[4*k:]))
			(*list)[k] = index
		}
	case *[]float64:
		*list = make([]float64, len(content)/8)
		for k := range *list {
			(*list)[k] = math.Float64frombits(binary.LittleEndian.Uint64(content[8*k:]))
		}
		whole = len(content)%8 == 0 && !slices.ContainsFunc(*list, notFinite)
	}
	if !whole {
		return errors.New("it ends within an entry, or holds a number that is not finite")
	}
	return nil
}

func (p Packed) content() ([]byte, error) {
	const mostExpansion = 1032 // of a deflate stream
	if p.Bytes <= 0 || p.Bytes/mostExpansion > len(p.Data) {
		return nil, fmt.Errorf("its %d bytes cannot hold %d", len(p.Data), p.Bytes)
	}
	if err := memory.Check(2*float64(p.Bytes), "its entries"); err != nil {
		return nil, err
	}
	r, err := zlib.NewReader(bytes.NewReader(p.Data))
	if err != nil {
		return nil, err
	}
	content := make([]byte, p.Bytes)
	if _, err := io.ReadFull(r, content); err != nil {
		return nil, err
	}
	// Reading on reaches the checksum.
	if n, err := r.Read(make([]byte, 1)); n > 0 || !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("it does not end after %d bytes with its checksum", p.Bytes)
	}
	return content, nil
}

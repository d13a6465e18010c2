package modelfile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// MaxBytes has room for some fifty million features.
const MaxBytes = 1 << 30

// Read decodes at most limit bytes into a file, which embeds [Core], if they are
// a model of a version that is known. It does not check the parts.
func Read(r io.Reader, limit int64, file any) error {
	text, err := readObject(r, limit)
	if err != nil {
		return err
	}
	// The header is decoded alone, since other versions may give the other
	// fields other types.
	var header struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
	}
	var syntax *json.SyntaxError
	switch err := json.Unmarshal(text, &header); {
	case errors.As(err, &syntax) && syntax.Offset >= int64(len(text)):
		return fmt.Errorf("it is truncated after %d bytes; copy or fit it again", len(text))
	case syntax != nil:
		return fmt.Errorf("it is damaged at byte %d: %w", syntax.Offset, err)
	case header.Format != format:
		return fmt.Errorf(`it is JSON, but not a saifuse model: "format" is not %q`, format)
	case header.Version > newest:
		return fmt.Errorf("it has the newer format version %d, and this saifuse reads up to version %d; upgrade saifuse", header.Version, newest)
	case header.Version < 1:
		return errors.New(`it is damaged: "version" is not a positive whole number`)
	}
	err = json.Unmarshal(text, file)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("it is damaged: %q cannot hold this %.40s", strings.TrimPrefix(mismatch.Field, "Core."), mismatch.Value)
	} else if err != nil {
		return fmt.Errorf("it is damaged: %w", err)
	}
	return nil
}

// readObject reads all of r, unless its first bytes show that it is no JSON
// object.
func readObject(r io.Reader, limit int64) ([]byte, error) {
	const byteOrderMark = "\ufeff" // which Windows editors add
	in := bufio.NewReader(io.LimitReader(r, limit+1))
	head, err := in.Peek(in.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head = bytes.TrimSpace(bytes.TrimPrefix(head, []byte(byteOrderMark)))
	switch {
	case len(head) == 0:
		return nil, errors.New("it is empty")
	case bytes.HasPrefix(head, []byte{0x1f, 0x8b}):
		return nil, errors.New("it is gzipped; unpack it first")
	case head[0] != '{':
		return nil, fmt.Errorf("it is not a saifuse model, which is a JSON object: it begins with %.20q", head)
	}
	text, err := io.ReadAll(in)
	if err != nil {
		return nil, err
	}
	if int64(len(text)) > limit {
		return nil, fmt.Errorf("it is larger than the limit of %d bytes", limit)
	}
	return bytes.TrimPrefix(text, []byte(byteOrderMark)), nil
}

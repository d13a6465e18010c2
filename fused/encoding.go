package fused

import (
	"bytes"
	"encoding/gob"
	"fmt"

	"github.com/saifuse/saifuse/internal/modelfile"
	"github.com/saifuse/saifuse/loss"
)

// MarshalJSON returns what [Model.Save] writes, so that a model can be part of
// any JSON value.
func (m Model) MarshalJSON() ([]byte, error) {
	var text bytes.Buffer
	err := m.Save(&text)
	return text.Bytes(), err
}

// UnmarshalJSON is [Load]. For a loss of your own, set m.Loss to it first.
func (m *Model) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	return m.load(text, m.Loss)
}

func (m *Model) load(text []byte, own ...loss.Loss) error {
	loaded, err := Load(bytes.NewReader(text), own...)
	if err == nil {
		*m = *loaded
	}
	return err
}

// A parcel is a model on its way through gob.
type parcel struct {
	File []byte
	Loss loss.Loss // nil unless its type is registered with gob
}

// GobEncode carries the whole model through encoding/gob.
func (m Model) GobEncode() ([]byte, error) {
	file, err := m.MarshalJSON()
	if err != nil {
		return nil, err
	}
	var encoded bytes.Buffer
	if modelfile.IsBuiltIn(m.Loss) || gob.NewEncoder(&encoded).Encode(parcel{file, m.Loss}) != nil {
		encoded.Reset()
		err = gob.NewEncoder(&encoded).Encode(parcel{File: file})
	}
	return encoded.Bytes(), err
}

// GobDecode restores what GobEncode wrote. For a loss of your own, register its
// type with gob on both sides, or set m.Loss to it first.
func (m *Model) GobDecode(encoded []byte) error {
	var p parcel
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&p); err != nil {
		return fmt.Errorf("%w: %w", ErrModelFile, err)
	}
	return m.load(p.File, p.Loss, m.Loss)
}

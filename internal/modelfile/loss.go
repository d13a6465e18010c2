package modelfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/saifuse/saifuse/loss"
)

// A loss is saved as its name and its parameters: the fields that hold numbers,
// truth values or text, alone or in lists, and are not zero. Reflection finds
// them, so that a loss needs no method to be saved whole. Behind a pointer an
// unexported field may be state and not a parameter, and is left out.

// IsBuiltIn reports whether l is a loss of package loss, and not just named like one.
func IsBuiltIn(l loss.Loss) bool {
	builtIn, ok := loss.ByName(l.Name())
	return ok && (reflect.TypeOf(l) == reflect.TypeOf(builtIn) || reflect.TypeOf(l) == reflect.PointerTo(reflect.TypeOf(builtIn)))
}

// SetLoss records l.
func (c *Core) SetLoss(l loss.Loss) {
	c.Loss, c.OwnLoss, c.LossParameters = l.Name(), !IsBuiltIn(l), nil
	_, fields := copyOf(l)
	for name, field := range fields {
		if !field.IsZero() {
			if c.LossParameters == nil {
				c.LossParameters = make(map[string]json.RawMessage)
			}
			c.LossParameters[name] = encode(field)
		}
	}
}

// FindLoss returns the loss that was recorded, which is built in or among own.
// Its exported parameters are restored, and the others must be as they were.
func (c *Core) FindLoss(own []loss.Loss) (loss.Loss, error) {
	isOwn := c.OwnLoss || c.Version == 1 && !slices.Contains(firstLosses, c.Loss)
	l, builtIn := loss.ByName(c.Loss)
	k := slices.IndexFunc(own, func(l loss.Loss) bool { return l != nil && l.Name() == c.Loss })
	switch {
	case k >= 0 && (isOwn || !builtIn || c.Version == 1):
		l = own[k]
	case isOwn && slices.Contains(firstLosses, c.Loss):
		return l, nil // as version 1 did, for a loss that wraps a built-in one
	case isOwn || !builtIn:
		return nil, fmt.Errorf("its loss %.40q is not built in, but a program's own; a Go program can pass that loss to fused.Load", c.Loss)
	}
	if c.Version == 1 && !c.OwnLoss {
		return l, nil // from before parameters were saved
	}
	return c.restore(l)
}

func (c *Core) restore(given loss.Loss) (loss.Loss, error) {
	restored, fields := copyOf(given)
	for name := range c.LossParameters {
		if !fields[name].IsValid() {
			return nil, fmt.Errorf("its loss %.40q has the parameter %.40s, which this %T lacks", c.Loss, name, given)
		}
	}
	changed := false
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		field, saved := fields[name], reflect.New(fields[name].Type())
		if text := c.LossParameters[name]; text != nil {
			if err := decode(text, saved.Elem()); err != nil {
				return nil, fmt.Errorf("the parameter %s of its loss cannot be read: %w", name, err)
			}
		}
		switch was, is := encode(saved.Elem()), encode(field); {
		case bytes.Equal(was, is):
		case field.CanSet():
			field.Set(saved.Elem())
			changed = true
		default:
			return nil, fmt.Errorf("its loss %.40q was fitted with %s = %.40s, but the one given has %.40s; pass the loss as it was", c.Loss, name, was, is)
		}
	}
	if !changed {
		return given, nil
	}
	return restored.Interface().(loss.Loss), nil
}

// copyOf returns a shallow copy of a loss, and the parameters in it by name.
func copyOf(l loss.Loss) (copied reflect.Value, fields map[string]reflect.Value) {
	fields, original := make(map[string]reflect.Value), reflect.ValueOf(l)
	content := reflect.Indirect(original)
	if !content.IsValid() {
		return original, fields
	}
	pointer, byPointer := reflect.New(content.Type()), original.Kind() == reflect.Pointer
	pointer.Elem().Set(content)
	var collect func(name string, v reflect.Value)
	collect = func(name string, v reflect.Value) {
		switch {
		case v.Kind() == reflect.Struct:
			for k := range v.NumField() {
				collect(strings.TrimPrefix(name+"."+v.Type().Field(k).Name, "."), v.Field(k))
			}
		case isPlain(v.Type()) && (v.CanSet() || !byPointer):
			fields[cmp.Or(name, "value")] = v
		}
	}
	if collect("", pointer.Elem()); byPointer {
		return pointer, fields
	}
	return pointer.Elem(), fields
}

func isPlain(t reflect.Type) bool {
	if t.Kind() == reflect.Slice || t.Kind() == reflect.Array {
		t = t.Elem()
	}
	v := reflect.Zero(t)
	return v.CanInt() || v.CanUint() || v.CanFloat() || t.Kind() == reflect.Bool || t.Kind() == reflect.String
}

// encode reads through the kinds, since an unexported field hides its interface.
func encode(v reflect.Value) json.RawMessage {
	var plain any
	switch {
	case v.CanInt():
		plain = v.Int()
	case v.CanUint():
		plain = v.Uint()
	case v.CanFloat():
		plain = Statistic(v.Float())
	case v.Kind() == reflect.Bool:
		plain = v.Bool()
	case v.Kind() == reflect.String:
		plain = v.String()
	default:
		list := make([]json.RawMessage, v.Len())
		for k := range list {
			list[k] = encode(v.Index(k))
		}
		plain = list
	}
	text, _ := json.Marshal(plain) // none of these can fail
	return text
}

func decode(text json.RawMessage, v reflect.Value) error {
	switch {
	case v.CanFloat():
		var number Statistic
		err := json.Unmarshal(text, &number)
		v.SetFloat(float64(number))
		return err
	case v.Kind() != reflect.Slice && v.Kind() != reflect.Array:
		return json.Unmarshal(text, v.Addr().Interface())
	}
	var list []json.RawMessage
	err := json.Unmarshal(text, &list)
	if v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), len(list), len(list)))
	}
	for k := 0; k < min(len(list), v.Len()) && err == nil; k++ {
		err = decode(list[k], v.Index(k))
	}
	return err
}

package ras_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"dabx/dab"
	"dabx/internal/ras"
	"dabx/internal/testkit/randmodel"
)

// dump writes a value without addresses, and without the fields that are zero.
func dump(out *strings.Builder, v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		out.WriteString(v.Elem().Type().Name())
		dump(out, v.Elem())
	case reflect.Pointer:
		switch p := v.Interface().(type) {
		case *dab.Model:
		case *dab.Move:
			fmt.Fprint(out, p.Kind, p.Node.ID)
		case *dab.Type:
			fmt.Fprint(out, p.Name, p.Names)
		case *dab.Relation, *dab.Column, *ras.Table:
			out.WriteString(v.Elem().FieldByName("Name").String())
		default:
			dump(out, v.Elem())
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if f := v.Field(i); !f.IsZero() && v.Type().Field(i).IsExported() && v.Type().Field(i).Name != "Wanted" && (f.Kind() != reflect.Slice || f.Len() > 0) {
				out.WriteString(" " + v.Type().Field(i).Name + "(")
				dump(out, f)
				out.WriteString(")")
			}
		}
	case reflect.Slice:
		for i := range v.Len() {
			dump(out, v.Index(i))
			out.WriteString(";")
		}
	default:
		fmt.Fprint(out, v.Interface())
	}
}

// Stored searches hold states of the lowered system, so it must stay as it is for
// the models of the first release.
func TestModelsOfTheFirstReleaseLowerAsTheyDid(t *testing.T) {
	var texts []string
	for seed := range uint64(250) {
		texts = append(texts, randmodel.Model(seed))
	}
	for _, name := range []string{"hiring", "nonatomic", "update", "unique", "meanwhile"} {
		text, err := os.ReadFile(filepath.Join("../../testdata/conformance", name+".dab"))
		if err != nil {
			t.Fatal(err)
		}
		texts = append(texts, string(text))
	}
	digest := sha256.New()
	for _, text := range texts {
		sys, err := lower(t, text)
		if err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		dump(&out, reflect.ValueOf(sys))
		digest.Write([]byte(out.String()))
	}
	if got := fmt.Sprintf("%x", digest.Sum(nil)[:8]); got != "178d307dd8d00045" {
		t.Errorf("the digest of the systems is %s", got)
	}
}

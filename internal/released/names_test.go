package released

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"refit/data"
)

// Warnings and notes have an internal type, of which callers are promised the text.
var _ = func(log data.Log) fmt.Stringer { return log.Warnings[0] }

func TestExportedNames(t *testing.T) {
	packages := publicPackages(t)
	list := nameList{promises: promises{}, aliases: map[*types.TypeName]string{}}
	for _, pkg := range packages {
		list.learnAliases(pkg)
	}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				list.addObject(pkg.Scope().Lookup(name))
			}
		}
	}
	holdTo(t, "names.tsv", list.promises)
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

// publicPackages reads the compiler's description of each package that another module could import.
func publicPackages(t *testing.T) (packages []*types.Package) {
	t.Helper()
	command := exec.Command("go", "list", "-export", "-json=ImportPath,Name,Export,Dir,GoFiles", "refit/...")
	command.Stderr = os.Stderr
	output, err := command.Output()
	must(t, err)
	exports := map[string]string{}
	open := func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) }
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", open)
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var listed struct {
			ImportPath, Name, Export, Dir string
			GoFiles                       []string
		}
		must(t, decoder.Decode(&listed))
		// go test reuses a pass until a file that the test itself looked at changes.
		for _, file := range listed.GoFiles {
			_, err := os.Stat(filepath.Join(listed.Dir, file))
			must(t, err)
		}
		if listed.Name == "main" || isInternal(listed.ImportPath) {
			continue
		}
		exports[listed.ImportPath] = listed.Export
		pkg, err := compiled.Import(listed.ImportPath)
		must(t, err)
		packages = append(packages, pkg)
	}
	return packages
}

// A nameList gathers exported names, described so that only a change that a caller could feel shows.
type nameList struct {
	promises
	// aliases holds the public names of types that are declared in internal packages.
	aliases map[*types.TypeName]string
}

func fullName(object types.Object) string { return object.Pkg().Path() + "." + object.Name() }

func (l nameList) learnAliases(pkg *types.Package) {
	for _, name := range pkg.Scope().Names() {
		alias, isType := pkg.Scope().Lookup(name).(*types.TypeName)
		if !isType || !alias.Exported() || !alias.IsAlias() {
			continue
		}
		named, isNamed := types.Unalias(alias.Type()).(*types.Named)
		if isNamed && named.Obj().Pkg() != nil && isInternal(named.Obj().Pkg().Path()) {
			l.aliases[named.Obj()] = fullName(alias)
		}
	}
}

func (l nameList) addObject(object types.Object) {
	name := fullName(object)
	switch object := object.(type) {
	case *types.Const:
		l.add(name, "const "+l.describe(object.Type()))
		if object.Val().Kind() == constant.String {
			l.add(name, "= "+object.Val().ExactString())
		}
	case *types.Var:
		l.add(name, "var "+l.describe(object.Type()))
	case *types.Func:
		l.add(name, l.describe(object.Type()))
	case *types.TypeName:
		l.addType(name, types.Unalias(object.Type()))
	}
}

func (l nameList) addType(name string, t types.Type) {
	heading := "type"
	if named, isNamed := t.(*types.Named); isNamed {
		heading += l.typeParameters(named.TypeParams())
	}
	if _, isStruct := t.Underlying().(*types.Struct); isStruct {
		l.add(name, heading+" struct")
		l.addFields(name, t, t, map[types.Type]bool{})
	} else {
		// An interface is described whole, since a new method breaks those who implement it.
		l.add(name, heading+" "+l.describe(t.Underlying()))
	}
	if types.IsInterface(t) {
		return
	}
	onValue := types.NewMethodSet(t)
	for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		if !method.Obj().Exported() {
			continue
		}
		subject := name + "." + method.Obj().Name()
		l.add(subject, "method "+l.describe(method.Type()))
		if onValue.Lookup(nil, method.Obj().Name()) != nil {
			l.add(subject, "on a value")
		}
	}
}

// addFields lists the fields that outer has from inner, which is outer itself or a struct embedded in it.
func (l nameList) addFields(name string, outer, inner types.Type, seen map[types.Type]bool) {
	if pointer, isPointer := types.Unalias(inner).(*types.Pointer); isPointer {
		inner = pointer.Elem()
	}
	structure, isStruct := inner.Underlying().(*types.Struct)
	if !isStruct || seen[inner] {
		return
	}
	seen[inner] = true
	for field := range structure.Fields() {
		selected, depth, _ := types.LookupFieldOrMethod(outer, true, nil, field.Name())
		if field.Exported() && selected == field {
			l.add(name+"."+field.Name(), "field "+l.describe(field.Type()))
			if len(depth) == 1 {
				l.add(name+"."+field.Name(), "in a literal")
			}
		}
		if field.Embedded() {
			l.addFields(name, outer, field.Type(), seen)
		}
	}
}

// describe writes a type without the names of its parameters, and with aliases resolved.
func (l nameList) describe(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return l.typeName(t)
	case *types.TypeParam:
		return fmt.Sprintf("T%d", t.Index())
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte is uint8
	case *types.Pointer:
		return "*" + l.describe(t.Elem())
	case *types.Slice:
		return "[]" + l.describe(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.describe(t.Elem()))
	case *types.Map:
		return "map[" + l.describe(t.Key()) + "]" + l.describe(t.Elem())
	case *types.Signature:
		parameters := l.tuple(t.Params())
		if t.Variadic() {
			parameters += "..."
		}
		return fmt.Sprintf("func%s(%s) (%s)", l.typeParameters(t.TypeParams()), parameters, l.tuple(t.Results()))
	case *types.Interface:
		if !t.IsMethodSet() {
			return t.String()
		}
		var methods []string
		for method := range t.Methods() {
			methods = append(methods, method.Name()+" "+l.describe(method.Type()))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	default:
		return t.String()
	}
}

func (l nameList) typeName(t *types.Named) string {
	name, hasAlias := l.aliases[t.Obj()]
	switch {
	case hasAlias:
	case t.Obj().Pkg() == nil:
		name = t.Obj().Name()
	case isInternal(t.Obj().Pkg().Path()):
		name = "internal." + t.Obj().Name() // callers cannot name its package, so it may move
	default:
		name = fullName(t.Obj())
	}
	for argument := range t.TypeArgs().Types() {
		name += "[" + l.describe(argument) + "]"
	}
	return name
}

func (l nameList) typeParameters(parameters *types.TypeParamList) (described string) {
	for parameter := range parameters.TypeParams() {
		described += "[" + l.describe(parameter.Constraint()) + "]"
	}
	return described
}

func (l nameList) tuple(tuple *types.Tuple) string {
	var described []string
	for variable := range tuple.Variables() {
		described = append(described, l.describe(variable.Type()))
	}
	return strings.Join(described, ", ")
}

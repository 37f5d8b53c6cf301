"""Teaches Numba to pass a named tuple cheaply, by address. Nothing here is statistics.

Numba passes a tuple as one machine argument for each word of each of its arrays. For the tuples of this
package that is hundreds of arguments a call, which are slow to compile and to pass.

Reading a field counts no reference to it. That is safe only because `jit.py` turns reference counting off.
"""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import compress
from operator import attrgetter
from typing import Any, TypeVar, cast

from numba import typeof
from numba._dispatcher import compute_fingerprint
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, typeof_impl, unbox

_Tuple = TypeVar("_Tuple", bound=type)


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"{target.instance_class.__module__}.{target.name}")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.target.instance_class.__name__, ()


def by_reference(named_tuple: _Tuple) -> _Tuple:
    """A class decorator. Kernels can read the tuple's fields and pass it on, but not build or return one."""
    members = {"__module__": named_tuple.__module__, "type_key": cached_property(compute_fingerprint)}
    marked: Any = type(named_tuple.__name__, (named_tuple,), members | {"__doc__": named_tuple.__doc__})

    @typeof_impl.register(marked)
    def type_of(value: Any, context: Any) -> _Reference:
        return _Reference(types.NamedTuple([typeof_impl(field, context) for field in value], marked))

    return cast(_Tuple, marked)


def quick_to_call(compiled: Any) -> Callable[..., Any]:
    """Numba reads the type of every field at every call, which can take longer than the kernel.

    This picks the compiled version by the same test, but a tuple's fields are read only the first time.
    """
    kinds = [kind for name, kind in compiled.py_func.__annotations__.items() if name != "return"]
    marked = [hasattr(kind, "type_key") for kind in kinds]
    if not any(marked):
        return partial(compiled)
    plain, key_of = [not each for each in marked], attrgetter("type_key")
    versions: dict[tuple[bytes, ...], Callable[..., Any]] = {}

    def call(*arguments: Any) -> Any:
        key = compute_fingerprint((*compress(arguments, plain), 0)), *map(key_of, compress(arguments, marked))
        if key not in versions:
            versions[key] = compiled.compile(tuple(map(typeof, arguments)))
        return versions[key](*arguments)

    return call


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@unbox(_Reference)
def _unbox(reference: _Reference, value: Any, context: Any) -> NativeValue:
    """The tuple lives on the stack of the call from Python."""
    native = context.unbox(reference.target, value)
    address = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(address, is_error=native.is_error, cleanup=native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name)))

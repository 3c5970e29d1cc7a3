"""Calling one bound kernel from another by its address, so that neither is compiled again."""

import functools
from typing import Any

from numba import types
from numba.core import cgutils

from moea._kernels.jit import compile_result
from moea._kernels.simd import intrinsic

#: The address of a compiled function that returns nothing, and its arguments.
Callee = tuple[int, tuple[Any, ...]]


def callee(bound: Any) -> Callee:
    """What `call` needs of a call that `bind` has made."""
    return _address(bound.func), bound.args


@functools.cache
def _address(entry_point: Any) -> int:
    result = compile_result(entry_point)
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


@intrinsic
def call(typing: Any, function: Any) -> Any:
    """Call a `Callee`, and return whether it ended without raising."""
    argument_types = tuple(function[1])

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        address, arguments = cgutils.unpack_tuple(builder, values[0], 2)
        kind = convention.get_function_type(types.none, argument_types)
        status, _ = convention.call_function(
            builder,
            builder.inttoptr(address, kind.as_pointer()),
            types.none,
            argument_types,
            cgutils.unpack_tuple(builder, arguments, len(argument_types)),
        )
        return builder.not_(status.is_error)

    return types.boolean(function), generate

"""A Pyomo model on which the natural ways of editing do what they seem to do.

In plain Pyomo, `model.cost = model.cost + 5` makes an expression that contains itself, and a component that is replaced
lives on inside everything that was built from it, so that the new one has no effect.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from pyomo.core import Component, ConcreteModel, Constraint, Expression, Param, Set, Var, value
from pyomo.core.base.expression import ExpressionData, IndexedExpression, ScalarExpression
from pyomo.core.expr.numeric_expr import LinearExpression
from pyomo.core.expr.relational_expr import RelationalExpression

from .messages.errors import InputError
from .messages.language import say

_OBJECTIVES = ("cost", "risk")  # nothing is built from these


class EditableModel(ConcreteModel):
    """After `seal`, an expression may use its own earlier value, and a replacement takes effect or is refused."""

    def seal(self, unguarded: Iterable[str] = ()) -> None:
        """The base model is complete. `unguarded` names components that play no part in it, and may be reused."""
        self._base_names = frozenset(self.component_map()) - set(unguarded)
        self._foundations = {
            name: component
            for name, component in self.component_map((Expression, Param, Set, Var)).items()
            if name in self._base_names and name not in _OBJECTIVES and len(component)
        }
        self._replaced_parameters: list[tuple[Any, Any]] = []
        for expression in self.component_objects(Expression):
            if type(expression) is IndexedExpression:
                expression.__class__ = _Indexed

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Meanwhile `.expr` and `.set_value` may use an expression's earlier value too, as assignment always may.

        That takes subclasses of Pyomo's expressions, which some solver interfaces do not know. So they do not stay.
        """
        swapped = [
            (entry, type(entry)) for entry in self.component_data_objects(Expression) if type(entry) in _REASSIGNABLE
        ]
        for entry, kind in swapped:
            entry.__class__ = _REASSIGNABLE[kind]
        sizes = {name: len(each) for name, each in self._foundations.items() if each.ctype is Set}
        try:
            yield
        finally:
            for entry, kind in swapped:
                entry.__class__ = kind
        if changed := [name for name, size in sizes.items() if len(self._foundations[name]) != size]:
            raise InputError(
                say(
                    "an extension changed the members of model.{name}, from which the model is built already",
                    name=changed[0],
                )
            )
        self._pass_on_parameters()

    def __setattr__(self, name: str, val: Any) -> None:
        if isinstance(present := self.__dict__.get(name), ScalarExpression) and not isinstance(val, Component):
            val = _substituted(val, {id(present): present.expr})
        items: Any = val.values() if isinstance(val, dict) else val if type(val) in (list, tuple) else [val]
        if not isinstance(val, Component) and any(map(_is_loose_rule, islice(items, 1))):
            raise InputError(
                say(
                    "model.{name} would have no effect; a rule must be a Constraint or a ConstraintList of the "
                    "model's own",
                    name=name,
                )
            )
        super().__setattr__(name, val)

    def is_base(self, component: Any) -> bool:
        """Whether a component, or an entry of one, has a name of the base model's."""
        return component.parent_block() is self and component.parent_component().local_name in self._base_names

    def add_component(self, name: str, val: Any) -> None:
        old = self.__dict__.get("_foundations", {}).get(name)
        if old is not None and (val.ctype is not old.ctype or old.ctype in (Set, Var)):
            advice = say("change its entries instead")
            if old.ctype is Expression:
                advice = say("it can only be replaced by an Expression with the same index")
            elif old.ctype is Param:
                advice = say("it can only be replaced by a Param with the same index")
            raise InputError(
                say("other parts of the model are built from model.{name}, so {advice}", name=name, advice=advice)
            )
        super().add_component(name, val)
        if old is None or old is val:
            return
        if missing := [index for index in old if index not in val]:
            raise InputError(
                say(
                    "the new model.{name} has no entry {index!s}, from which other parts are built",
                    name=name,
                    index=missing[0],
                )
            )
        self._foundations[name] = val
        if old.ctype is Param:
            self._replaced_parameters.insert(0, (old, val))
            self._pass_on_parameters()
            return
        earlier = {id(entry): entry.expr for entry in old.values()}
        for entry in val.values():
            entry.set_value(_substituted(entry.expr, earlier))
        for index, entry in old.items():
            entry.set_value(val[index])
        if type(val) is IndexedExpression:
            val.__class__ = _Indexed

    def _pass_on_parameters(self) -> None:
        """Give the values of each parameter that replaced another to the rules that were built from that one."""
        for old, new in self._replaced_parameters:
            for index, entry in old.items():
                entry.value = value(new[index])


class _Reassignable:
    __slots__ = ()

    def set_value(self: Any, expr: Any) -> None:
        super().set_value(_substituted(expr, {id(self): self.expr}))  # type: ignore[misc]


class _Entry(_Reassignable, ExpressionData):
    __slots__ = ()


class _Scalar(_Reassignable, ScalarExpression):
    pass


_REASSIGNABLE = {ExpressionData: _Entry, ScalarExpression: _Scalar}


class _Indexed(IndexedExpression):
    def _setitem_impl(self, index: Any, obj: Any, value: Any) -> Any:
        return super()._setitem_impl(index, obj, _substituted(value, {id(obj): obj.expr}))


def _is_loose_rule(item: object) -> bool:
    """A comparison, or a Constraint that is part of no model."""
    return isinstance(item, RelationalExpression) or (isinstance(item, Constraint) and item.parent_block() is None)


def _substituted(node: Any, bodies: Mapping[int, Any]) -> Any:
    """An expression with each named one in `bodies`, by its id, replaced by that body. The rest stays as it is."""
    if id(node) in bodies:
        return bodies[id(node)]
    if not getattr(node, "is_expression_type", bool)() or isinstance(node, LinearExpression):
        return node
    arguments = [_substituted(argument, bodies) for argument in node.args]
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    return arguments[0] if node.is_named_expression_type() else node.create_node_with_local_data(tuple(arguments))

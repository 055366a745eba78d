"""A Pyomo model on which the natural ways of editing do what they seem to do, and which knows what was edited.

In plain Pyomo, `model.cost = model.cost + 5` makes an expression that contains itself, and a component that is replaced
lives on inside everything that was built from it, so that the new one has no effect.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from pyomo import core
from pyomo.core import Component, ConcreteModel, Constraint, Param, Set, Var, value
from pyomo.core.base.expression import ExpressionData, IndexedExpression, ScalarExpression
from pyomo.core.expr.numeric_expr import LinearExpression
from pyomo.core.expr.relational_expr import RelationalExpression

from .messages.errors import InputError
from .messages.language import say

_OBJECTIVES = ("cost", "risk")  # nothing is built from these


def Expression(*sets: Any, **options: Any) -> Any:
    """As Pyomo's, but an entry may be assigned something that uses its earlier value: e[t] = 2 * e[t]."""
    return _Assignable(*sets, **options) if sets else core.Expression(**options)


class EditableModel(ConcreteModel):
    """After `seal`, an expression may use its own earlier value, and a replacement takes effect or is refused."""

    def seal(self, unguarded: Iterable[str] = ()) -> None:
        """The base model is complete. `unguarded` names components that play no part in it, and may be reused."""
        base = {name: each for name, each in self.component_map().items() if not name.startswith("_")}
        self._sealed = {name: (each, _contents(each)) for name, each in base.items()}
        self._base_names = frozenset(base) - set(unguarded)
        self._foundations = {
            name: each
            for name, each in base.items()
            if name in self._base_names and each.ctype is not Constraint and name not in _OBJECTIVES and len(each)
        }
        self._replaced_parameters: list[tuple[Any, Any]] = []

    def is_base(self, component: Any) -> bool:
        """Whether a component, or an entry of one, has a name of the base model's."""
        return component.parent_block() is self and component.parent_component().local_name in self._base_names

    def edited_names(self) -> set[str]:
        """The base components that were replaced, removed, switched off or given another value since `seal`.

        A variable counts only if it may now be larger than it could.
        """
        return {
            name
            for name, (component, contents) in self._sealed.items()
            if _is_edited(component, contents) or (name in self._base_names and vars(self).get(name) is not component)
        }

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Meanwhile `.expr` and `.set_value` may use an expression's earlier value too, as assignment always may.

        That takes subclasses of Pyomo's expressions, which some solver interfaces do not know. So each expression has
        a stand-in while the block runs, and gets the stand-in's value afterwards.
        """
        sizes = {name: len(each) for name, each in self._foundations.items() if each.ctype is Set}
        rows_before = {id(row): row.expr for row in self.component_data_objects(Constraint)}
        originals = dict(self.component_map(core.Expression))
        stand_ins = {name: self._succeed(each, _StandIns, _ScalarStandIn) for name, each in originals.items()}
        try:
            yield
        finally:
            self._put_back(originals, stand_ins, rows_before)
        if changed := [name for name, size in sizes.items() if len(self._foundations[name]) != size]:
            raise InputError(
                say(
                    "an extension changed the members of model.{name}, from which the model is built already",
                    name=changed[0],
                )
            )
        self._pass_on_parameters()

    def _succeed(self, old: Any, indexed: type, scalar: type) -> Any:
        """Put an expression of another class in the place of one. What was built from the old follows the new."""
        bodies = {index: entry.arg(0) for index, entry in old.items()}
        new = indexed(old.index_set(), initialize=bodies) if old.is_indexed() else scalar(expr=bodies[None])
        self._exchange(old, new)
        for index, entry in old.items():
            entry.set_value(new[index])
        return new

    def _exchange(self, old: Any, new: Any) -> None:
        name = old.local_name
        super().del_component(old)
        super().add_component(name, new)
        if self._foundations.get(name) is old:
            self._foundations[name] = new

    def _put_back(self, originals: Mapping[str, Any], stand_ins: Mapping[str, Any], rows: Mapping[int, Any]) -> None:
        """Give each original its stand-in's value and place, and take the stand-ins out of all that was built since.

        Args:
            rows: By id, the expression that each constraint had before.
        """
        pairs = [(entry, stand_ins[name][index]) for name, each in originals.items() for index, entry in each.items()]
        original_of = {id(stand_in): entry for entry, stand_in in pairs}
        for entry, stand_in in pairs:
            entry.set_value(stand_in.arg(0))
        for name, stand_in in stand_ins.items():
            if self.__dict__.get(name) is stand_in:
                self._exchange(stand_in, originals[name])
        built = self.component_data_objects((core.Expression, Constraint, core.Objective))
        for each in (*(entry for entry, _ in pairs), *built):
            body = each.expr if each.ctype is Constraint else each.arg(0)
            if body is not rows.get(id(each)) and (new := _substituted(body, original_of, False)) is not body:
                each.set_value(new)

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

    def add_component(self, name: str, val: Any) -> None:
        old = self.__dict__.get("_foundations", {}).get(name)
        if old is not None and (val.ctype is not old.ctype or old.ctype in (Set, Var)):
            advice = say("change its entries instead")
            if old.ctype is core.Expression:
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
            self._succeed(val, _Assignable, ScalarExpression)

    def _pass_on_parameters(self) -> None:
        """Give the values of each parameter that replaced another to the rules that were built from that one."""
        for old, new in self._replaced_parameters:
            for index, entry in old.items():
                entry.value = value(new[index])


class _Assignable(IndexedExpression):
    def _setitem_impl(self, index: Any, obj: Any, value: Any) -> Any:
        return super()._setitem_impl(index, obj, _substituted(value, {id(obj): obj.expr}))


class _Reassignable:
    __slots__ = ()

    def set_value(self: Any, expr: Any) -> None:
        earlier = self.args[0]
        super().set_value(expr if earlier is None else _substituted(expr, {id(self): earlier}))  # type: ignore[misc]


class _StandIn(_Reassignable, ExpressionData):
    __slots__ = ()


class _ScalarStandIn(_Reassignable, ScalarExpression):
    pass


class _StandIns(IndexedExpression):
    _ComponentDataClass = _StandIn


def _contents(component: Any) -> list[Any]:
    """For each entry: a rule's or an expression's formula, a parameter's value, or a variable's upper bound."""
    if component.ctype is Constraint:
        return [row.active and row.expr for row in component.values()]
    if component.ctype is Var:
        return [entry.value if entry.fixed else entry.ub for entry in component.values()]
    if component.ctype is Param:
        return list(map(value, component.values()))
    return [entry.arg(0) for entry in component.values()] if component.ctype is core.Expression else []


def _is_edited(component: Any, before: list[Any]) -> bool:
    now = _contents(component)
    if len(now) != len(before) or component.ctype is Param:
        return now != before
    if component.ctype is Var:
        return any(new is None or new > old for new, old in zip(now, before, strict=True) if old is not None)
    return any(new is not old for new, old in zip(now, before, strict=True))


def _is_loose_rule(item: object) -> bool:
    """A comparison, or a Constraint that is part of no model."""
    return isinstance(item, RelationalExpression) or (isinstance(item, Constraint) and item.parent_block() is None)


def _substituted(node: Any, bodies: Mapping[int, Any], enters_named: bool = True) -> Any:
    """An expression with each named one in `bodies`, by its id, replaced by that body. The rest stays as it is.

    Args:
        enters_named: Look inside the named expressions that are part of the model too. One that has something to
            replace then gives way to its body.
    """
    if id(node) in bodies:
        return bodies[id(node)]
    if type(node) is LinearExpression or getattr(node, "is_opaque", False):
        return node
    if not getattr(node, "is_expression_type", bool)():
        return node
    is_named = node.is_named_expression_type()
    if is_named and not enters_named and node.parent_component() is not None and node.parent_block() is not None:
        return node
    arguments = [_substituted(argument, bodies, enters_named) for argument in node.args]
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    return arguments[0] if is_named else node.create_node_with_local_data(tuple(arguments))

"""A tableau's terms: `Tableau.column` and `Tableau.pivot`, and the pivot of a *compact* tableau.

A tableau that a kernel has made is compact. It always has the form of a new `Tableau`, with one
term for each swept variable, since a pivot updates the inverse in `head`. A variable that enters
and leaves again then costs later steps nothing.
"""

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    ReadMatrix,
    inner_loop,
)
from frontier.compiled.vectors import add_multiple, add_rows, copy, dot
from frontier.engine.kernels.arrays import ProgramArrays, TableauArrays
from frontier.engine.kernels.base_rows import initial_row


@inner_loop
def is_compact(tableau: TableauArrays) -> bool:
    return len(tableau.swept) > 0


@inner_loop
def add_terms(
    out: FloatVector,
    tableau: TableauArrays,
    inputs: FloatVector,
    shares: FloatVector,
    rows: IndexVector,
) -> None:
    """Add `inputs @ mix @ terms` to `out`, and leave `inputs @ mix` in `shares`.

    There is an input for each term in use. They are overwritten, and `rows` is working space.
    """
    head = min(len(tableau.head), len(inputs))
    for term in range(head):
        shares[term] = dot(inputs[:head], tableau.head[term])
    for term in range(head, len(inputs)):
        shares[term] = tableau.diagonal[term] * inputs[term]
    # The terms are read up and down by turns, so that the last ones read are still in the cache.
    count = len(inputs)
    for k in range(count):
        rows[k] = k if count % 2 else count - 1 - k
        inputs[k] = shares[rows[k]]
    add_rows(out, tableau.terms, rows[:count], inputs)


@inner_loop
def complete_column(
    column: FloatVector,
    tableau: TableauArrays,
    count: int,
    variable: int,
    scratch: FloatMatrix,
    rows: IndexVector,
) -> None:
    """Turn a variable's row of the base into its column of a tableau that has `count` terms.

    For the pivot, the kept part of that row stays as a next term, and its shares in `scratch[1]`.
    """
    kept, term, inputs = tableau.kept, tableau.terms[count], scratch[0, :count]
    for j in range(len(column)):
        column[j] = term[j] = column[j] * kept[j]
    for k in range(count):
        inputs[k] = tableau.terms[k, variable]
    add_terms(column, tableau, inputs, scratch[1], rows)


@inner_loop
def append_pivot(
    tableau: TableauArrays, count: int, variable: int, sign: float, column: FloatVector
) -> int:
    """Free the variable (sign 1) or fix it (−1) by one more term. Return the count of terms."""
    tableau.diagonal[count] = -1.0 / column[variable]
    copy(tableau.terms[count], column)
    _clear_variable(tableau, count, variable, sign)
    return count + 1


@inner_loop
def compact_pivot(
    tableau: TableauArrays,
    count: int,
    variable: int,
    sign: float,
    column: FloatVector,
    shares: FloatVector,
    program: ProgramArrays,
    cov: ReadMatrix,
) -> int:
    """Like `append_pivot`, but sweep the variable into the inverse, or out of it.

    `column`, which is overwritten, and `shares` are those of `complete_column`.
    """
    head, terms, swept, by_pivot = tableau.head, tableau.terms, tableau.swept, -1 / column[variable]
    for k in range(count):
        add_multiple(head[k, :count], shares[k] * by_pivot, shares)
    if tableau.kept[variable]:
        for k in range(count):
            head[k, count] = head[count, k] = shares[k] * by_pivot
        head[count, count], swept[count] = by_pivot, variable
        _clear_variable(tableau, count, variable, sign)
        return count + 1

    gone, last = 0, count - 1
    while swept[gone] != variable:
        gone += 1
    swept[gone] = swept[last]
    copy(terms[gone], terms[last])
    copy(head[gone, :count], head[last])
    initial_row(column, program, cov, variable)
    for k in range(last):
        head[k, gone], terms[k, variable] = head[k, last], column[swept[k]]
    tableau.kept[variable] = 1.0
    return last


@inner_loop
def _clear_variable(tableau: TableauArrays, count: int, variable: int, sign: float) -> None:
    """Leave a variable's entries to the new term `count` alone."""
    for k in range(count):
        tableau.terms[k, variable] = 0.0
    tableau.kept[variable], tableau.terms[count, variable] = 0.0, sign

"""From any table to stops, a matrix or links.

A source becomes a `Grid` of cells. A `Table` finds its header and decides which column has which
role, and `points`, `names`, `matrix` and `links` take their values from those columns.
"""

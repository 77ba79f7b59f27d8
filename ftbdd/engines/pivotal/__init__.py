"""Pivotal decomposition: pivot until the rest is narrow, and solve each branch by elimination.

Each node of a circuit has a factor: a table of the node and its inputs. The sum of the product
of all factors is the probability. A *join tree* says in which order the tables are multiplied;
an *index* (a node) is summed out as soon as no other table has it. A tree is stored in postfix
order: a number is a factor, and JOIN joins the last two.
"""

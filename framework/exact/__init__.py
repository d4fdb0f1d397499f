"""Proofs for problems made of independent blocks that share resources priced by their peak use.

| Word    | Meaning                                                | For buses                  |
|---------|--------------------------------------------------------|----------------------------|
| level   | The value of one resource's linking variable           | A fleet's bus size         |
| linking | A level for every resource                             | A size for every fleet     |
| option  | What a block picks once for all periods                | A region's zone counts     |
| slot    | One option in one period                               | A cell with those zones    |
| move    | A way to fill a slot: so much of a resource, at a cost | So many buses of one fleet |
| menu    | All the moves of one resource at one level             | All that one size can do   |
| share   | The part of a resource's price charged to one period   | Of a bus's capital cost    |
"""

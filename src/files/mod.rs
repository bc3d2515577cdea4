//! Reading and writing files: text as people save it, and the formats of other tools.

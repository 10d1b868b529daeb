(feature Made (count (at-least me 2)))
(feature Loose (count (exactly me 1)))
(feature Gone (off me))

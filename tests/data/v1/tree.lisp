(contact (Add Enemy-Pip (Mul -0.5 (Player-Exposed 20))))
(race (Player-Position 25))

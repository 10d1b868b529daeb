; The built-in terminals that are whole numbers, in the feature language of docs/primitives.md. A set takes a row with
; `primitives.use`. Released players depend on these values, so a row's expression must keep its meaning.
;
; A row is (feature NAME EXPRESSION "what it is" OPTIONS). The options are the arguments of `Primitives.terminal`, with
; (query) for returns=Query, and (detail "...") for the rest of how to count it. A row without words is only a part of
; other rows.

; The mover's points. Only Held includes the bar.
(feature Held (at-least me 1))
(feature Blots (and (exactly me 1) (points 1 24)))
(feature Made (and (at-least me 2) (points 1 24)))
(feature Spared (and (at-least me 3) (points 1 24)))
(feature Tall (and (at-least me 4) (points 1 24)))
(feature Free (or Blots Spared))
(feature Odd (and (points 1 24) (or (exactly me 1) (exactly me 3) (exactly me 5) (exactly me 7)
                                    (exactly me 9) (exactly me 11) (exactly me 13) (exactly me 15))))

; The points that an enemy checker has still to pass.
(feature Unpassed (above 1 24 (at-least them 1)))

; The rolls that fail to enter one checker against the mover's board.
(feature Closed-Rolls (* My-Home-Points My-Home-Points))

; The mover's rolls that make a point from its 2 to its 8 on a blot's head.
(feature Attacking-Rolls (pointing me Held (and (exactly them 1) (points 2 8))))

; The fewest points that are not made, among any six in a row from 1 to 12.
(feature Fewest-Holes
  (min (min (min (count (but (points 1 6) Made)) (count (but (points 2 7) Made)))
            (min (count (but (points 3 8) Made)) (count (but (points 4 9) Made))))
       (min (min (count (but (points 5 10) Made)) (count (but (points 6 11) Made)))
            (count (but (points 7 12) Made)))))

(feature My-Shots (rolls them Blots)
  "Their rolls, of 36, that reach a blot of yours, entering first and not landing on your made points."
  (theme "being hit") (says 1 "{} of 36 rolls hit you") (each "roll that hits you") (cost 3))

(feature My-Front-Shots (rolls them (and Blots (points 1 18)))
  "Their rolls, of 36, that reach a blot on your points 1 to 18, entering first and not landing on made points."
  (theme "being hit") (says 1 "{} of 36 rolls hit you on 1 to 18") (each "roll that hits you on 1 to 18") (cost 3))

(feature My-Near-Shots (rolls them (and Blots (points 1 12)))
  "Their rolls, of 36, that reach a blot on your points 1 to 12, entering first and not landing on made points."
  (theme "being hit") (says 1 "{} of 36 rolls hit you on 1 to 12") (each "roll that hits you on 1 to 12") (cost 3))

(feature My-Blot-Shots (shots them (and Blots (points 1 18)))
  "For each blot on your points 1 to 18, their rolls of 36 that reach it,"
  "entering first and not landing on your made points. Add these up."
  (theme "being hit") (says 1 "{} shot(s) on 1 to 18") (each "shot on 1 to 18") (cost 3))

(feature My-Blots (count (and Blots Unpassed))
  "Your blots that a checker of theirs has still to pass."
  (theme "being hit") (says 1 "{} exposed blot(s)") (each "exposed blot"))

(feature My-Direct-Blots (count (and Blots (above 1 6 (at-least them 1))))
  "Your blots that are one to six pips in front of a checker of theirs, on the board or the bar."
  (theme "being hit") (says 1 "{} blot(s) in direct range") (each "blot in direct range") (cost 2))

(feature My-Home-Blots (count (and Blots (points 1 6)))
  "Your blots on your points 1 to 6."
  (theme "structure") (says 1 "{} blot(s) in your home") (each "blot in your home") (trees "both"))

(feature My-Back-Blots (count (and Blots (points 17 22)))
  "Your blots on your points 17 to 22."
  (theme "being hit") (says 1 "{} blot(s) on 17 to 22") (each "blot on 17 to 22"))

(feature My-Pointed-On (* (their Attacking-Rolls) (= Their-Bar 0))
  "Their rolls, of 36, that bring two checkers, a die each, onto a blot on their points 2 to 8. 0 on the bar."
  (theme "being hit") (says 1 "{} of 36 rolls point on a blot") (each "roll that points on you") (cost 5))

(feature My-Bar (checkers me (points 25 25))
  "Your checkers on the bar."
  (theme "being hit") (says 1 "{} checker(s) of yours on the bar") (each "checker of yours on the bar") (query)
  (steady))

(feature Their-Home-Points (their My-Home-Points)
  "The points that they have made in their home board."
  (theme "being hit") (says 1 "{} enemy home point(s)") (each "enemy home point") (trees "both") (steady))

(feature Their-Bar (their My-Bar)
  "Their checkers on the bar."
  (theme "hitting") (says 1 "{} enemy checker(s) on the bar") (each "enemy checker on the bar") (query))

(feature Their-Back (their My-Back)
  "Their checkers on the bar or in your home board."
  (theme "hitting") (says 1 "{} enemy checker(s) back") (each "enemy checker back"))

(feature Their-Last (their My-Last)
  "The point of their rearmost checker, in their numbering. The bar is 25."
  (theme "hitting") (says 1 "their last checker is on {}") (each "pip their last checker must go") (trees "both"))

(feature Their-Back-Pips (their My-Back-Pips)
  "The pips that would bring their back checkers to your 7-point: 7 from the bar, 6 from your 1-point."
  (theme "hitting") (says 1 "{} pip(s) they need to get out") (each "pip they need to get out") (cost 3))

(feature Their-Pips (their My-Pips)
  "Their pip count."
  (theme "hitting") (says 1 "{} pip(s) they have to go") (each "pip they have to go") (cost 6) (trees "both"))

(feature Their-Zone (their My-Zone)
  "Their checkers on their points 3 to 11."
  (theme "hitting") (says 1 "{} enemy checker(s) in their zone") (each "enemy checker in their zone") (cost 2))

(feature Their-Builders (their My-Builders)
  "Their points 4 to 11 that hold a blot or a spare."
  (theme "hitting") (says 1 "{} enemy builder(s)") (each "enemy builder") (cost 2))

(feature Their-Buried (their My-Buried)
  "Their checkers on their points 1 and 2."
  (theme "hitting") (says 1 "{} enemy checker(s) buried") (each "enemy checker buried") (trees "both"))

(feature Their-Blots (their My-Blots)
  "Their blots that a checker of yours has still to pass."
  (theme "hitting") (says 1 "{} exposed enemy blot(s)") (each "exposed enemy blot"))

(feature Their-Home-Blots (their My-Home-Blots)
  "Their blots on their points 1 to 6."
  (theme "hitting") (says 1 "{} blot(s) in their home") (each "blot in their home") (trees "both"))

(feature Their-Front-Shots (their My-Front-Shots)
  "Your rolls, of 36, that could hit a blot on their points 1 to 18, were you to roll again."
  (theme "hitting") (says 1 "{} of 36 rolls would hit next turn") (each "roll with which you threaten to hit") (cost 4))

(feature Their-Stuck-Rolls
  (+ (* (= Their-Bar 1) Closed-Rolls)
     (* (= Their-Bar 2) My-Home-Points (- 12 My-Home-Points))
     (* (> Their-Bar 2) 36))
  "With h home points made: h times h if they have one on the bar, h times (12 - h) for two, and 36 for more."
  (theme "hitting") (says 1 "{} of 36 rolls leave them on the bar") (each "roll that leaves them on the bar") (cost 4))

(feature Their-Point-Rolls (* (their My-Point-Rolls) (= Their-Bar 0))
  "Their rolls, of 36, that bring two checkers, a die each, to a point from their 3 to 9 that is not made."
  (detail "They are blots or spares on different points, or with a double any two from one point. 0 if they are on"
          "the bar.")
  (theme "hitting") (says 1 "{} of 36 enemy rolls make a new point") (each "roll that makes them a point") (cost 6))

(feature My-Home-Points (count (and Made (points 1 6)))
  "The points that you have made in your home board."
  (theme "blocking") (says 1 "{} home point(s) made") (each "home point made") (trees "both"))

(feature My-Key-Points (count (and Made (points 4 8)))
  "The points that you have made from your 4-point to your 8-point."
  (theme "blocking") (says 1 "{} point(s) made from 4 to 8") (each "point made from 4 to 8"))

(feature My-Best-Points (count (and Made (points 4 6)))
  "The points that you have made from your 4-point to your 6-point."
  (theme "blocking") (says 1 "{} point(s) made from 4 to 6") (each "point made from 4 to 6"))

(feature My-Inner-Points (count (and Made (points 3 7)))
  "The points that you have made from your 3-point to your 7-point."
  (theme "blocking") (says 1 "{} point(s) made from 3 to 7") (each "point made from 3 to 7"))

(feature My-Board-Marks (+ (count (and Made (points 1 9))) (count (and Made (points 2 7))) My-Best-Points)
  "Your made points: 3 marks for each of 4, 5 and 6, 2 for each of 2, 3 and 7, and 1 for each of 1, 8 and 9."
  (theme "blocking") (says 1 "{} mark(s) for your board") (each "mark for your board") (cost 2))

(feature My-Blocks (count (and Made (points 2 9) Unpassed))
  "The points that you have made from 2 to 9 and that a checker of theirs has still to pass."
  (theme "blocking") (says 1 "{} blocking point(s)") (each "blocking point"))

(feature My-Points (count Made)
  "The points that you have made, anywhere."
  (theme "structure") (says 1 "{} point(s) made") (each "point made") (trees "both"))

(feature My-Prime (row Made)
  "Your longest row of made points, up to 6."
  (theme "blocking") (says 1 "{} point(s) in your prime") (each "point in your prime") (trees "both"))

(feature My-Wall (- 6 Fewest-Holes)
  "The most points that you have made among any six in a row, on your side of the board (1 to 12)."
  (theme "blocking") (says 1 "{} point(s) in your wall") (each "point in your wall") (cost 2))

(feature Their-Blocked-Numbers (count (and Made (above 1 6 (lowest (and (at-least them 1) (points 1 24))))))
  "Your made points one to six pips in front of their rearmost checker that is not on the bar."
  (theme "blocking") (says 1 "{} number(s) blocked for them") (each "number blocked for them") (cost 2))

(feature Their-Anchor (farthest me (and (at-least them 2) (points 1 7)))
  "The highest of your points 1 to 7 that they have made, or 0."
  (theme "blocking") (says 1 "their best anchor has height {}") (each "step in their anchor's height") (query) (steady))

(feature My-Builders (count (and Free (points 4 11)))
  "Your points 4 to 11 that hold a blot or a spare."
  (theme "structure") (says 1 "{} builder(s)") (each "builder") (cost 2))

(feature My-Slots (count (and Held (points 3 7)))
  "Your points 3 to 7 that hold a checker of yours."
  (theme "structure") (says 1 "{} point(s) occupied from 3 to 7") (each "point occupied from 3 to 7"))

(feature My-Zone (checkers me (points 3 11))
  "Your checkers on your points 3 to 11."
  (theme "structure") (says 1 "{} checker(s) in your zone") (each "checker in your zone") (cost 2))

(feature My-Stacked (- (checkers me Tall) (* 3 (count Tall)))
  "Your checkers beyond the third on a point."
  (theme "structure") (says 1 "{} checker(s) stacked") (each "checker stacked") (trees "both"))

(feature My-Buried (checkers me (points 1 2))
  "Your checkers on your points 1 and 2."
  (theme "structure") (says 1 "{} checker(s) buried") (each "checker buried") (trees "both"))

(feature My-Deep (checkers me (points 1 3))
  "Your checkers on your points 1 to 3."
  (theme "structure") (says 1 "{} checker(s) on 1 to 3") (each "checker on 1 to 3") (trees "both"))

(feature My-Idle (+ My-Deep (- (checkers me (and Tall (points 4 24))) (* 3 (count (and Tall (points 4 24))))))
  "Your checkers on your points 1 to 3, and those beyond the third on any other point."
  (theme "structure") (says 1 "{} idle checker(s)") (each "idle checker") (cost 2))

(feature My-Dead (- (checkers me (and Spared (points 1 3))) (* 2 (count (and Spared (points 1 3)))))
  "Your spares on your points 1 to 3."
  (theme "structure") (says 1 "{} spare(s) on 1 to 3") (each "spare on 1 to 3") (trees "both"))

(feature My-Aces (checkers me (points 1 1))
  "Your checkers on your 1-point."
  (theme "structure") (says 1 "{} checker(s) on your 1-point") (each "checker on your 1-point") (trees "both"))

(feature My-Outfield (count (and Held (points 9 18)))
  "Your points 9 to 18 that hold a checker of yours."
  (theme "structure") (says 1 "{} point(s) occupied from 9 to 18") (each "point occupied from 9 to 18"))

(feature My-Outfield-Points (count (and Made (points 7 18)))
  "The points that you have made from your 7-point to your 18-point."
  (theme "structure") (says 1 "{} point(s) made from 7 to 18") (each "point made from 7 to 18"))

(feature My-Point-Rolls (pointing me Free (but (points 3 9) Made))
  "Your rolls, of 36, that bring two checkers, a die each, to a point from 3 to 9 that neither side has made."
  (detail "They are blots or spares on different points, or with a double any two from one point.")
  (theme "structure") (says 1 "{} of 36 rolls would make a new point") (each "roll that would make a new point")
  (cost 6))

(feature My-Cover-Numbers (count (and Free (above 1 6 (highest (and Blots (points 2 7))))))
  "Your points with a blot or a spare, one to six pips behind your highest blot on the points 2 to 7, if any."
  (theme "structure") (says 1 "{} cover number(s)") (each "cover number") (cost 2))

(feature My-Timing (- (pips me (points 7 17)) (* 6 (checkers me (points 7 17))))
  "The pips that would bring your checkers on the points 7 to 17 to your 6-point."
  (theme "structure") (says 1 "{} spare pip(s)") (each "spare pip") (cost 5))

(feature My-Back (checkers me (points 19 25))
  "Your checkers on the bar or in their home board."
  (theme "the back checkers") (says 1 "{} checker(s) of yours back") (each "checker of yours back"))

(feature My-Far-Back (checkers me (points 23 25))
  "Your checkers on your points 23 and 24, or on the bar."
  (theme "the back checkers") (says 1 "{} checker(s) far back") (each "checker far back"))

(feature My-Last (farthest me Held)
  "The point of your rearmost checker. The bar is 25."
  (theme "the back checkers") (says 1 "your last checker is on {}") (each "pip your last checker must go")
  (trees "both"))

(feature My-Back-Pips (- (pips me (points 19 25)) (* 18 My-Back))
  "The pips that would bring your back checkers to your 18-point: 7 from the bar, 6 from your 24-point."
  (theme "the back checkers") (says 1 "{} pip(s) you need to get out") (each "pip you need to get out") (cost 3))

(feature My-Anchors (count (and Made (points 19 24)))
  "The points that you have made in their home board."
  (theme "the back checkers") (says 1 "{} anchor(s)") (each "anchor") (query))

(feature My-High-Anchor (> (count (and Made (points 18 22))) 0)
  "1 if you have made any of your points 18 to 22, and otherwise 0."
  (theme "the back checkers") (says 1 "{} advanced anchor(s)") (each "if you hold an advanced anchor") (query))

(feature My-Blocked-Numbers (count (and (below 1 6 (highest Held)) (at-least them 2)))
  "Their made points one to six pips in front of your rearmost checker."
  (theme "the back checkers") (says 1 "{} number(s) blocked for you") (each "number blocked for you") (cost 2))

(feature Their-Prime (their My-Prime)
  "Their longest row of made points, up to 6."
  (theme "the back checkers") (says 1 "{} point(s) in their prime") (each "point in their prime") (steady))

(feature Their-Points-To-Clear (their My-Points-To-Clear)
  "Their blots and made points that a checker of yours has still to pass."
  (theme "the back checkers") (says 1 "{} point(s) they have to clear") (each "point they have to clear") (cost 2))

(feature My-Points-To-Clear (count (and Held Unpassed))
  "Your blots and made points that a checker of theirs has still to pass."
  (theme "coming home") (says 1 "{} blot(s) or point(s) to clear") (each "blot or point to clear") (cost 2))

(feature My-Checkers-To-Clear (checkers me Unpassed)
  "Your checkers on the board that a checker of theirs has still to pass."
  (theme "coming home") (says 1 "{} checker(s) to clear") (each "checker to clear") (cost 2))

(feature My-Outside (checkers me (points 7 25))
  "Your checkers on the points 7 to 24, or on the bar."
  (theme "coming home") (says 1 "{} checker(s) outside your home") (each "checker outside your home") (trees "both"))

(feature My-Far-Side (checkers me (points 13 25))
  "Your checkers on the points 13 to 24, or on the bar."
  (theme "coming home") (says 1 "{} checker(s) on the far side") (each "checker on the far side") (trees "both"))

(feature My-Pips-Outside (- (pips me (points 7 25)) (* 6 My-Outside))
  "The pips that would bring your checkers from outside your home to your 6-point."
  (theme "coming home") (says 1 "{} pip(s) to get home") (each "pip to get home") (cost 5) (trees "both"))

(feature My-Rear-Spares (excess (checkers me (highest Held)) 2)
  "Your spares on your rearmost point, or on the bar if you are there."
  (theme "coming home") (says 1 "{} spare(s) on your last point") (each "spare on your last point"))

(feature My-Odd-End (* (> 9 My-Last) (= (count (and Odd (or (highest Held) (highest (but Held (highest Held)))))) 1))
  "1 if nothing of yours is behind your 8-point, and your two rearmost points hold an odd number of checkers."
  (theme "coming home") (says 1 "{} odd end(s)") (each "if your end is odd") (cost 2) (query))

(feature Contact-Left (> (+ My-Last Their-Last) 25)
  "1 if the two sides have still to pass each other."
  (theme "the race") (says 1 "contact is {}") (each "if contact remains") (query))

(feature My-Pips (pips me (points 0 25))
  "Your pip count."
  (theme "the race") (says 1 "{} pip(s) you have to go") (each "pip you have to go") (cost 6) (trees "both"))

(feature My-Lead (- Their-Pips My-Pips)
  "Their pip count less yours."
  (theme "the race") (says 1 "your lead in pips is {}") (each "pip of race lead") (cost 8) (trees "both"))

(feature My-Off (off me)
  "The checkers that you have borne off."
  (theme "the race") (says 1 "{} checker(s) off") (each "checker off") (trees "both") (query))

(feature Their-Off (their My-Off)
  "The checkers that they have borne off."
  (theme "the race") (says 1 "{} enemy checker(s) off") (each "enemy checker off") (trees "both") (query) (steady))

(feature My-Crossovers (+ My-Outside My-Far-Side My-Back)
  "1 for each checker of yours on the points 7 to 12, 2 on 13 to 18, and 3 further back or on the bar."
  (theme "the race") (says 1 "{} crossover(s) to get home") (each "crossover to get home") (cost 3) (trees "both"))

(feature My-Gaps (count (but (and (points 1 6) (below 1 24 Held)) Held))
  "The points from 1 to 6 that hold no checker of yours, even if the enemy is there."
  "Once you are all home, count only those below your last checker."
  (theme "structure") (says 1 "{} gap(s)") (each "gap") (trees "both"))

(feature My-Sixes (checkers me (points 6 6))
  "Your checkers on your 6-point."
  (theme "structure") (says 1 "{} checker(s) on your 6-point") (each "checker on your 6-point") (trees "both"))

(feature My-Home-Spares (- (checkers me (and Spared (points 1 6))) (* 2 (count (and Spared (points 1 6)))))
  "Your spares on your points 1 to 6."
  (theme "structure") (says 1 "{} spare(s) in your home") (each "spare in your home") (trees "both"))

(feature Their-Aces (their My-Aces)
  "Their checkers on their 1-point."
  (theme "the race") (each "enemy checker on their 1-point") (trees "race") (steady))

(feature Their-Deep (their My-Deep)
  "Their checkers on their points 1 to 3."
  (theme "the race") (each "enemy checker on their 1 to 3") (trees "race") (steady))

(feature Their-Dead (their My-Dead)
  "Their checkers beyond the second on each of their points 1 to 3."
  (theme "the race") (each "enemy spare on their 1 to 3") (trees "race") (steady))

(feature Their-Gaps (their My-Gaps)
  "The points from their 1 to 6 that hold no checker of theirs, even if you are there."
  "Once they are all home, count only those below their last checker."
  (theme "the race") (each "enemy gap") (trees "race") (steady))

(feature Their-Crossovers (their My-Crossovers)
  "1 for each checker of theirs on their points 7 to 12, 2 on 13 to 18, and 3 further back."
  (theme "the race") (each "enemy crossover to get home") (trees "race") (steady))

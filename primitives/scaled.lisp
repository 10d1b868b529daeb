; The terminals of the paper, extended and expert sets, most of which rescale a count. counts.lisp has the counts, and
; says how a row is written.

; The moves from one quarter of the board to the next that bring the mover home. The bar is left out.
(feature Crossovers-To-Home (+ (checkers me (points 7 24)) (checkers me (points 13 24)) (checkers me (points 19 24))))

; Where a checker lands safely. Point 0 stands for bearing off, and is the highest here only once all are home.
(feature Safe (or (but (points 1 24) (but Unpassed Made))
                  (and (points 0 0) (highest (or (points 0 0) (and Held (points 7 25)))))))

(feature Player-Pip (/ My-Pips 167)
  "The player's pip count, as a share of the 167 at the start."
  (theme "the race") (says 167 "{} pips to go"))

(feature Enemy-Pip (their Player-Pip)
  "The enemy's pip count, as a share of the 167 at the start."
  (theme "hitting") (says 167 "the enemy has {} pips to go"))

(feature Hit-Chance (/ My-Shots 36)
  "The chance that the enemy's next roll can hit a blot."
  (theme "being hit") (says 36 "{} of 36 rolls hit"))

(feature Near-Hit-Chance (/ My-Front-Shots 36)
  "The chance that the enemy's next roll can hit a blot on the player's points 1 to 18."
  (theme "being hit") (says 36 "{} of 36 rolls hit outside the enemy's home"))

(feature Threat (their Near-Hit-Chance)
  "The chance that the player could hit a blot outside its own home board, if it rolled again."
  (theme "hitting") (says 36 "{} of 36 rolls would hit next turn"))

(feature Player-Blots (/ My-Blots 4)
  "The player's blots that the enemy has still to pass, over 4."
  (theme "being hit") (says 4 "{} blot(s) that the enemy has still to pass"))

(feature Player-Home-Blots (/ My-Home-Blots 2)
  "The player's blots in its home board, over 2."
  (theme "structure") (says 2 "{} blot(s) at home"))

(feature Enemy-Home-Blots (their Player-Home-Blots)
  "The enemy's blots in its home board, over 2."
  (theme "hitting") (says 2 "{} blot(s) in the enemy's home"))

(feature Enemy-Bar Their-Bar
  "The enemy's checkers on the bar."
  (theme "hitting") (says 1 "{} enemy checker(s) on the bar") (query))

(feature Player-Board (/ Closed-Rolls 36)
  "The chance that an enemy checker on the bar fails to enter: the player's home points, squared, over 36."
  (theme "blocking") (says 36 "{} of 36 rolls would not enter"))

(feature Enemy-Board (their Player-Board)
  "The chance that a checker of the player's fails to enter."
  (theme "being hit") (says 36 "{} of 36 own rolls would not enter") (steady))

(feature Player-Prime (/ My-Prime 6)
  "The player's longest run of blocks, up to 6, over 6."
  (theme "blocking") (says 6 "{} point(s) in a row"))

(feature Key-Points (/ My-Key-Points 5)
  "The player's blocks from its 4-point to its 8-point, over 5."
  (theme "blocking") (says 5 "{} of the points 4 to 8 made"))

(feature Builders (/ My-Builders 4)
  "The points from the player's 4 to its 11 with a blot or a spare checker, over 4."
  (theme "structure") (says 4 "{} builder(s)"))

(feature Slots (/ My-Slots 5)
  "The points from the player's 3 to its 7 that it has made or started, over 5."
  (theme "structure") (says 5 "{} of the points 3 to 7 made or started"))

(feature Attackers (/ My-Zone 15)
  "The player's checkers from its 3-point to its 11-point, over 15."
  (theme "structure") (says 15 "{} checker(s) in the zone"))

(feature Enemy-Attackers (their Attackers)
  "The enemy's checkers from its 3-point to its 11-point, over 15."
  (theme "hitting") (says 15 "{} enemy checker(s) in its zone"))

(feature Stacked (/ My-Stacked 6)
  "The player's checkers beyond the third on a point, over 6."
  (theme "structure") (says 6 "{} checker(s) stacked above three"))

(feature Player-Buried (/ My-Buried 6)
  "The player's checkers on its 1- and 2-points, over 6."
  (theme "structure") (says 6 "{} checker(s) buried"))

(feature Enemy-Buried (their Player-Buried)
  "The enemy's checkers on its 1- and 2-points, over 6."
  (theme "hitting") (says 6 "{} enemy checker(s) buried"))

(feature Player-Back (/ My-Back 4)
  "The player's checkers on the bar or in the enemy's home board, over 4."
  (theme "the back checkers") (says 4 "{} checker(s) back"))

(feature Enemy-Back (their Player-Back)
  "The enemy's checkers on the bar or in the player's home board, over 4."
  (theme "hitting") (says 4 "{} enemy checker(s) back"))

(feature Player-Rearmost (/ My-Last 25)
  "The point of the player's rearmost checker, over 25."
  (theme "the back checkers") (says 25 "the last checker is on {}"))

(feature Enemy-Rearmost (their Player-Rearmost)
  "The point of the enemy's rearmost checker, over 25."
  (theme "hitting") (says 25 "the enemy's last checker needs {} pips"))

(feature Player-Anchor (/ (min (their Their-Anchor) 5) 5)
  "The player's most advanced anchor: 0 for none, 0.2 on its 24-point, up to 1 from its 20- to its 18-point."
  (theme "the back checkers") (says 5 "an anchor of height {}") (query))

(feature Still-Contact Contact-Left
  "1 if there is still contact after the play."
  (theme "the race") (says 1 "contact is {}") (query))

(feature Points-To-Clear (/ My-Points-To-Clear 8)
  "The player's occupied points that the enemy has still to pass, over 8."
  (theme "coming home") (says 8 "{} occupied point(s) that the enemy has still to pass"))

(feature Checkers-To-Clear (/ My-Checkers-To-Clear 15)
  "The player's checkers that the enemy has still to pass, apart from those on the bar, over 15."
  (theme "coming home") (says 15 "{} checker(s) to bring past"))

(feature Timing (/ My-Timing 50)
  "The pips that would bring the player's checkers on its points 7 to 17 to its 6-point, over 50."
  (theme "structure") (says 50 "{} spare pips to play"))

(feature Player-Off (/ My-Off 15)
  "The share of the player's checkers that are off."
  (theme "the race") (says 15 "{} checker(s) off") (query))

(feature Enemy-Off (their Player-Off)
  "The share of the enemy's checkers that are off."
  (theme "the race") (says 15 "{} enemy checker(s) off") (query) (steady))

(feature Crossovers (+ (checkers me (points 1 24)) Crossovers-To-Home)
  "The moves from one quarter of the board to the next, and off, that the player has still to make."
  (theme "the race") (says 1 "{} crossover(s) to go") (trees "race"))

(feature Pips-To-Home (- (pips me (points 7 24)) (* 6 (checkers me (points 7 24))))
  "The pips that the player needs to bring every checker home."
  (theme "coming home") (says 1 "{} pips to bring all home") (trees "race"))

(feature Wastage
  (+ (* 2 (excess My-Aces 1)) (excess (checkers me (points 2 2)) 1) (excess (checkers me (points 3 3)) 3))
  "2 for each checker over one on the 1-point, and 1 for each over one on the 2-point or three on the 3-point."
  (theme "structure") (says 1 "{} pip(s) wasted") (trees "race"))

(feature Gaps My-Gaps
  "The player's home points that hold none of its checkers, even if the enemy is there."
  "Once it is all home, only those below its last checker count."
  (theme "structure") (says 1 "{} gap(s) at home") (trees "race"))

(feature Gammon-Danger (* (= My-Off 0) (> (+ Crossovers-To-Home 4) (their Crossovers)))
  "1 if the player has no checker off, and its crossovers to home, plus 4, are more than all the enemy's."
  (theme "the gammon") (says 1 "gammon danger is {}") (trees "race") (query))

(feature Home-Hit-Chance (/ (rolls them (and Blots (points 1 7))) 36)
  "The chance that the enemy's next roll can hit a blot on the player's points 1 to 7."
  (theme "being hit") (says 36 "{} of 36 rolls hit in the home board"))

(feature Pointed-On (/ My-Pointed-On 36)
  "The chance that the enemy can make a point from its 2 to its 8 on a blot's head. 0 if it is on the bar."
  (detail "Each of two checkers must get there by one die, even with a double.")
  (theme "being hit") (says 36 "{} of 36 rolls point on a blot"))

(feature Player-Bar My-Bar
  "The player's checkers on the bar."
  (theme "being hit") (says 1 "{} own on the bar") (query) (steady))

(feature Enemy-Builders (their Builders)
  "The points from the enemy's 4 to its 11 with a blot or a spare checker, over 4."
  (theme "hitting") (says 4 "{} enemy builder(s)"))

(feature Enemy-Blots (their Player-Blots)
  "The enemy's blots that the player has still to pass, over 4."
  (theme "hitting") (says 4 "{} enemy blot(s) in reach"))

(feature Enemy-Stuck (/ Their-Stuck-Rolls 36)
  "The chance that the enemy still has a checker on the bar after its roll, were no doubles to help."
  (theme "hitting") (says 36 "{} of 36 rolls leave the enemy on the bar"))

(feature Attack-Chance (/ Attacking-Rolls 36)
  "The chance that the player could make a point from its 2 to its 8 on a blot's head."
  (detail "Each of two checkers must get there by one die, even with a double. Its checkers on the bar are ignored.")
  (theme "hitting") (says 36 "{} of 36 rolls would point on a blot"))

(feature Outfield (/ My-Outfield 4)
  "The player's occupied points from its 9 to its 18, over 4."
  (theme "hitting") (says 4 "checkers on {} of the points 9 to 18"))

(feature Player-Stretch (/ My-Wall 6)
  "The most blocks that the player has in any six points in a row, up to its 12-point, over 6."
  (theme "blocking") (says 6 "{} of six points in a row made"))

(feature Enemy-Prime (their Player-Prime)
  "The enemy's longest run of blocks, up to 6, over 6."
  (theme "the back checkers") (says 6 "{} enemy point(s) in a row") (steady))

(feature Enemy-Dice-Blocked (/ Their-Blocked-Numbers 6)
  "The player's blocks within six pips in front of the enemy's rearmost checker that is not on the bar, over 6."
  (theme "blocking") (says 6 "{} of the enemy's six numbers blocked"))

(feature Best-Points (/ My-Best-Points 3)
  "The player's blocks from its 4-point to its 6-point, over 3."
  (theme "blocking") (says 3 "{} of the points 4 to 6 made"))

(feature Point-Chance (/ My-Point-Rolls 36)
  "The chance that the player's next roll could make a new point from its 3 to its 9."
  (detail "Two blots or spares come by one die each, or with a double any two checkers from one point. Its checkers"
          "on the bar are ignored.")
  (theme "structure") (says 36 "{} of 36 rolls would make a new point"))

(feature Enemy-Point-Chance (/ Their-Point-Rolls 36)
  "The chance that the enemy's next roll can make a new point from its 3 to its 9. 0 if it is on the bar."
  (detail "Two blots or spares come by one die each, or with a double any two checkers from one point.")
  (theme "hitting") (says 36 "{} of 36 enemy rolls make a new point"))

(feature Cover-Numbers (/ My-Cover-Numbers 6)
  "The share of dice with which a blot or a spare could cover the highest blot on the points 2 to 7."
  (theme "structure") (says 6 "{} of six numbers would cover"))

(feature Enemy-Timing (their Timing)
  "The pips that would bring the enemy's checkers on its points 7 to 17 to its 6-point, over 50."
  (theme "structure") (says 50 "the enemy has {} spare pips"))

(feature Dead-Checkers (/ My-Dead 6)
  "The player's checkers beyond two on each of its points 1 to 3, over 6."
  (theme "structure") (says 6 "{} dead checker(s)"))

(feature Player-Dice-Blocked (/ My-Blocked-Numbers 6)
  "The enemy's blocks within six pips in front of the player's rearmost checker, over 6."
  (theme "the back checkers") (says 6 "{} of six numbers blocked"))

(feature Back-Depth (/ My-Back-Pips 12)
  "The pips that the player needs to get every checker out of the enemy's home board, over 12."
  (theme "the back checkers") (says 12 "{} pips to leave the enemy's home"))

(feature Enemy-Back-Depth (their Back-Depth)
  "The pips that the enemy needs to get every checker out of the player's home board, over 12."
  (theme "hitting") (says 12 "the enemy needs {} pips to get out"))

(feature Player-Anchors (/ My-Anchors 2)
  "The player's blocks in the enemy's home board, over 2."
  (theme "the back checkers") (says 2 "{} anchor(s)") (query))

(feature Enemy-Anchor (their Player-Anchor)
  "The enemy's most advanced anchor: 0 for none, 0.2 on its 24-point, up to 1 from its 20- to its 18-point."
  (theme "hitting") (says 5 "an enemy anchor of height {}") (query) (steady))

(feature Pips-To-Pass (/ (- (pips me Unpassed) (* (- 24 Their-Last) My-Checkers-To-Clear)) 100)
  "The pips that would bring the player's checkers just past the enemy's rearmost, over 100."
  (detail "The player's checkers on the bar are left out.")
  (theme "coming home") (says 100 "{} pips to break contact"))

(feature Enemy-Points-To-Clear (their Points-To-Clear)
  "The enemy's occupied points that the player has still to pass, over 8."
  (theme "the back checkers") (says 8 "{} enemy-occupied point(s) still to pass"))

(feature Pips-Outside (/ My-Pips-Outside 100)
  "The pips that the player needs to bring every checker home, over 100."
  (theme "coming home") (says 100 "{} pips to bring all home"))

(feature Awkward-Dice
  (/ (+ (= (farthest me (and Free (above 1 1 Safe))) 0) (= (farthest me (and Free (above 2 2 Safe))) 0)
        (= (farthest me (and Free (above 3 3 Safe))) 0) (= (farthest me (and Free (above 4 4 Safe))) 0)
        (= (farthest me (and Free (above 5 5 Safe))) 0) (= (farthest me (and Free (above 6 6 Safe))) 0))
     6)
  "The share of dice with which no blot or spare checker has a safe move."
  (detail "A move is safe if it lands on one of the player's blocks, reaches or passes the enemy's rearmost checker,"
          "or bears off by the exact number.")
  (theme "coming home") (says 6 "{} of six numbers would play badly"))

(feature Rear-Odd My-Odd-End
  "1 if the player is home from its 8-point on, and has an odd number of checkers on its two rearmost points."
  (theme "coming home") (says 1 "{} odd checker on the last two points") (query))

(feature Rear-Spares (/ (+ My-Rear-Spares (* 13 (= My-Off 15))) 3)
  "The checkers beyond two on the player's rearmost point or bar, over 3. Once all are off, it is 13 / 3."
  (theme "coming home") (says 3 "{} spare(s) on the last point"))

(feature Rolls-Left
  (+ (> 15 My-Off) (> 13 My-Off) (> 11 My-Off) (> 9 My-Off) (> 7 My-Off) (> 5 My-Off) (> 3 My-Off) (> 1 My-Off))
  "The rolls that the player needs if each takes two checkers off."
  (theme "the race") (says 1 "{} roll(s) at two checkers each") (trees "race"))

(feature Home-Stacks My-Home-Spares
  "The player's checkers beyond the second on each home point."
  (theme "structure") (says 1 "{} checker(s) piled at home") (trees "race"))

(feature Gammon-Pips (* (= My-Off 0) (+ My-Pips-Outside (* 2 (checkers me (points 7 24))) 5))
  "Pips to come home, plus 2 for each checker outside, and 5 to bear one off. 0 if one is off."
  (theme "the gammon") (says 1 "a count of {} to save the gammon") (trees "race"))

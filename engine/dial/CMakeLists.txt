target_sources(tonedial_objects PRIVATE arena.c automaton.c check.c collector.c digit_map.c judge.c
               link.c match.c nfa.c parse.c pattern.c plan.c reader.c settings.c spell.c subsets.c
               template.c)

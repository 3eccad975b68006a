
// One pair's latest journey. This is schemas/travel/routes.py for a single destination, down to
// how it breaks ties, and a test keeps the two alike.

const NO_HOP = -1;

// Today's hops and the plan's, as report/packed_evening.py packs them.
async function unpackedEvening(packed) {
  const { steps, signs, slowFactor } = await inflated(packed).json();
  const hops = { signs, slowFactor };
  for (const [name, column] of Object.entries(steps)) {
    let sum = 0;
    hops[name] = column.map((step) => (sum += step));
  }
  const usable = (when) => ({
    ...hops,
    onward: hops[`${when}ToOnward`].map((ahead, hop) => (ahead ? hop + ahead : NO_HOP)),
    mayBoard: hops[`${when}MayBoard`],
    mayAlight: hops[`${when}MayAlight`],
  });
  const plus = (times, seconds) => times.map((time, hop) => time + seconds[hop]);
  const today = { ...usable("today"), arrives: plus(hops.leaves, hops.running) };
  const plan = { ...usable("plan"), leaves: plus(today.leaves, hops.leavesLater), arrives: plus(today.arrives, hops.arrivesLater) };
  return [today, plan];
}

// A way home is its arrival, its changes, its time on the move, its first hop and its next.
const NO_WAY = { arrival: Infinity, changes: 0, moving: 0 };
const isBetter = (way, than) =>
  way.arrival < Infinity && (way.arrival - than.arrival || way.changes - than.changes || way.moving - than.moving) < 0;
const better = (way, other) => (isBetter(other, way) ? other : way);
const extended = ({ arrival, changes, moving, hop }, more, seconds) => ({ arrival, changes: changes + more, moving: moving + seconds, hop });

// Returns a function that gives a pair's latest journey, or null.
function router(hops) {
  const { leaves, arrives, start, end, onward, stationOf } = hops;
  const inTurn = [...leaves.keys()].sort((one, other) => leaves[one] - leaves[other]);
  const boarded = inTurn.filter((hop) => hops.mayBoard[hop]);
  const queues = stationOf.map(() => []);
  for (const hop of boarded) queues[start[hop]].push(hop);
  const behind = leaves.map(() => NO_HOP);
  for (const queue of queues) queue.slice(1).forEach((hop, nth) => (behind[queue[nth]] = hop));

  // By hop: each change that can be made after it, with the first departure that is in time.
  const changes = end.map((berth, hop) => {
    const made = [];
    for (let nth = hops.changeStart[berth]; hops.mayAlight[hop] && nth < hops.changeStart[berth + 1]; nth++) {
      const [walk, queue] = [hops.walk[nth], queues[hops.changeTo[nth]]];
      const first = queue.find((other) => leaves[other] >= arrives[hop] + walk);
      if (first !== undefined) made.push({ walk, first });
    }
    return made;
  });

  // By hop: the way of those who take it. `waiting` lets them take one behind it instead.
  const scan = (destination) => {
    const [riding, waiting] = [leaves.map(() => NO_WAY), leaves.map(() => NO_WAY)];
    const wayOn = (hop) => {
      if (hops.mayAlight[hop] && stationOf[end[hop]] === destination) return { arrival: arrives[hop], changes: 0, moving: 0 };
      let chosen = riding[onward[hop]] ?? NO_WAY;
      for (const { walk, first } of changes[hop]) chosen = better(chosen, extended(waiting[first], 1, walk));
      return chosen;
    };
    // Hops that take no time can lead to ones that a scan has yet to reach, so it is repeated.
    for (let hasImproved = true; hasImproved; ) {
      hasImproved = false;
      for (const hop of inTurn.toReversed()) {
        const then = wayOn(hop);
        const way = Object.assign(extended(then, 0, arrives[hop] - leaves[hop]), { hop, next: then.hop });
        hasImproved ||= isBetter(way, riding[hop]);
        [riding[hop], waiting[hop]] = [way, better(way, waiting[behind[hop]] ?? NO_WAY)];
      }
    }
    return riding;
  };

  const journey = (ways, first) => {
    const legs = [];
    for (let before = NO_HOP, hop = first; hop !== undefined; before = hop, hop = ways[hop].next) {
      const staysAboard = onward[before] === hop;
      if (!staysAboard || hops.train[before] !== hops.train[hop]) {
        const [line, towards, via] = hops.signs[hops.sign[hop]];
        legs.push({ line, towards, via, origin: stationOf[start[hop]], departure: leaves[hop], staysAboard });
      }
      Object.assign(legs.at(-1), { destination: stationOf[end[hop]], arrival: arrives[hop] });
    }
    return legs;
  };

  return (origin, destination) => {
    const ways = scan(destination);
    const useful = boarded.filter((hop) => stationOf[start[hop]] === origin && ways[hop].arrival < Infinity);
    if (!useful.length) return null;
    const takes = (hop) => ways[hop].arrival - leaves[hop];
    const usual = Math.min(...useful.map(takes));
    const [latest, ordinary] = [useful.at(-1), useful.findLast((hop) => takes(hop) <= hops.slowFactor * usual)];
    const leavingWith = (hop) => {
      const choices = useful.filter((other) => leaves[other] >= leaves[hop]).map((other) => ways[other]);
      return journey(ways, choices.reduce(better).hop);
    };
    return { legs: leavingWith(latest), usual, lastOrdinary: leaves[ordinary] < leaves[latest] ? leavingWith(ordinary) : null };
  };
}

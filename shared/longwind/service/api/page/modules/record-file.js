// record.bin, and as many of its points as a chart can show.
const TYPES = { uint32: Uint32Array, int16: Int16Array, uint8: Uint8Array };
const MISSING = -32768;

export async function readRecord(blob) {
  const data = await new Response(blob.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  const length = new DataView(data).getUint32(0, true);
  const record = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, length)));
  for (const channel of record.channels) {
    for (const key of ["time", "values", "flags"].filter((key) => channel[key])) {
      const [type, offset, count] = channel[key];
      channel[key] = new TYPES[type](data, 4 + length + offset, count);
    }
  }
  const [{ time, step }] = record.channels;
  return { ...record, span: time.at(-1) + step, step };
}

// Times are seconds from the record's start. Plotly gets them as text, or it would show local time.
export const stampOf = (record, seconds) => new Date(1000 * (record.start + seconds)).toISOString().slice(0, 19);
export function secondsOf(record, stamp) {
  const [day, time = "00"] = stamp.replace("Z", "").split(/[ T]/);
  return Date.parse(`${day}T${time.length < 3 ? `${time}:00` : time.slice(0, 8)}Z`) / 1000 - record.start;
}

function firstFrom(time, seconds) {
  let [low, high] = [0, time.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (time[middle] < seconds) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The lowest and the highest record of each slice of time, so that no peak is lost; of a direction,
// the first. Each flag that occurs in a slice gets one point there.
export function thinned(record, channel, [from, to], slices) {
  const { time, values, flags, scale } = channel;
  const [valid, flagged, width] = [{ x: [], y: [] }, { x: [], y: [], flag: [] }, (to - from) / slices];
  const end = Math.min(firstFrom(time, to) + 1, time.length);
  const isVane = channel.kind === "direction";
  for (let row = Math.max(firstFrom(time, from) - 1, 0), last = -1; row < end; ) {
    let [low, high, seen] = [-1, -1, 0];
    for (const stop = time[row] + width; row < end && time[row] < stop; row++) {
      const [flag, value] = [flags ? flags[row] : 0, values[row]];
      if (flag && !(seen & (1 << flag))) {
        seen |= 1 << flag;
        flagged.x.push(stampOf(record, time[row]));
        flagged.y.push(value === MISSING || record.flags[flag] === "range" ? null : value / scale);
        flagged.flag.push(record.flags[flag]);
      }
      if (flag || value === MISSING) continue;
      if (low < 0 || (!isVane && value < values[low])) low = row;
      if (high < 0 || (!isVane && value > values[high])) high = row;
    }
    if (low < 0) continue;
    const rows = [...new Set([low, high])].sort((a, b) => a - b);
    if (last >= 0 && time[rows[0]] - time[last] > 1.5 * channel.step + 3 * width) {
      valid.x.push(null);
      valid.y.push(null);
    }
    for (last of rows) {
      valid.x.push(stampOf(record, time[last]));
      valid.y.push(values[last] / scale);
    }
  }
  return { valid, flagged };
}

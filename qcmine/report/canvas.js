// Small tools for drawing on a canvas.

/** Clear a canvas, and size it for the screen's pixels. */
function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const style = getComputedStyle(canvas);
  const scale = Math.max(devicePixelRatio, 2);
  Object.assign(canvas, { width: width * scale, height: height * scale });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.textBaseline = "middle";
  const colour = (name) => style.getPropertyValue(`--${name}`);
  const setFont = (size) => (pen.font = `${size}px ${style.fontFamily}`);
  return { pen, width, height, colour, setFont };
}

const shortened = (pen, text, room) =>
  abridged(text, (tried) => pen.measureText(tried).width <= room);

function line(pen, from, to) {
  pen.beginPath();
  pen.moveTo(...from);
  pen.lineTo(...to);
  pen.stroke();
}

function writeTurned(pen, text, [x, y], angle, align) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.textAlign = align;
  pen.fillText(text, 0, 0);
  pen.restore();
}

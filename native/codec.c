/* openbell.model._codec: the byte loops of FIX and of the feed, for what is well-formed, and one of bits.
 *
 * Whatever these functions do not recognise is left to the Python code, which has every rule.
 * tests/gateway/test_native_codec.py holds the two to the same results.
 */
#include "attributes.h"

#define STUB "openbell/model/_codec.pyi"
#define SOH '\x01'
#define TRAILER_BYTES 7
#define MSG_TYPE_AT 2  /* its place among the fields */
#define MOST_FIELDS 60 /* so that a bit for each fits a small int */
#define MOST_DIGITS 20
#define LONGEST_TEXT 2048
#define DOLLAR 1000000
#define CENT 10000
#define BLOCK 32 /* bytes that the compiler can look at together */

static PyObject *no_bytes(void) { return PyBytes_FromStringAndSize("", 0); }

static int is_latin_1(PyObject *text) {
    return PyUnicode_CheckExact(text) && PyUnicode_KIND(text) == PyUnicode_1BYTE_KIND;
}

/* `bits` has every bit that some character has. */
static PyObject *new_text(const char *start, Py_ssize_t size, unsigned char bits) {
    if (size < 2 || bits > 127) { /* Python keeps one of each short text. */
        return PyUnicode_DecodeLatin1(start, size, NULL);
    }
    PyObject *text = PyUnicode_New(size, 127);
    if (text) {
        memcpy(PyUnicode_DATA(text), start, size);
    }
    return text;
}

static void write_trailer(char *trailer, const char *start, const char *end) {
    unsigned char total = 0;
    for (const char *at = start; at < end; at++) {
        total += (unsigned char)*at;
    }
    memcpy(trailer, "10=000\x01", TRAILER_BYTES);
    trailer[3] += total / 100;
    trailer[4] += total / 10 % 10;
    trailer[5] += total % 10;
}

static PyObject *cut(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 3 || !PyBytes_Check(args[0])) {
        return misused(STUB);
    }
    Py_ssize_t offset = PyLong_AsSsize_t(args[1]), most = PyLong_AsSsize_t(args[2]);
    if (offset < 0 || most < 0 || offset > PyBytes_GET_SIZE(args[0])) {
        return misused(STUB);
    }
    const char *start = PyBytes_AS_STRING(args[0]) + offset;
    Py_ssize_t size = PyBytes_GET_SIZE(args[0]) - offset, length = 0, at = 12;
    if (size < 24 || memcmp(start, "8=FIX.4.", 8) || start[8] < '0' || start[8] > '9' ||
        memcmp(start + 9, "\x01" "9=", 3)) {
        return no_bytes();
    }
    while (at < 20 && start[at] >= '0' && start[at] <= '9') {
        length = length * 10 + (start[at++] - '0');
    }
    Py_ssize_t end = at + 1 + length;
    if (start[at] == SOH && length > 3 && length <= most && end + TRAILER_BYTES <= size &&
        start[end - 1] == SOH && !memcmp(start + at + 1, "35=", 3)) {
        char trailer[TRAILER_BYTES];
        write_trailer(trailer, start, start + end);
        if (!memcmp(trailer, start + end, TRAILER_BYTES)) {
            return PyBytes_FromStringAndSize(start, end + TRAILER_BYTES);
        }
    }
    return no_bytes();
}

static PyObject *reread(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 5 || !PyBytes_Check(args[0]) || !PyBytes_Check(args[1]) || !PyList_Check(args[2]) ||
        !PyList_Check(args[3]) || (args[4] != Py_None && !PyDict_Check(args[4])) ||
        PyList_GET_SIZE(args[2]) != PyList_GET_SIZE(args[3])) {
        return misused(STUB);
    }
    PyObject *tags = args[2], *values = args[3], *fields = args[4];
    Py_ssize_t wanted = PyList_GET_SIZE(values), changes = 0;
    if (wanted > MOST_FIELDS || PyBytes_GET_SIZE(args[0]) <= TRAILER_BYTES) {
        return PyLong_FromLong(-1);
    }
    struct { Py_ssize_t field, size; const char *start; unsigned char bits; } changed[MOST_FIELDS];
    const char *at = PyBytes_AS_STRING(args[0]), *end = at + PyBytes_GET_SIZE(args[0]) - TRAILER_BYTES;
    const char *name = PyBytes_AS_STRING(args[1]);
    if (end[-1] != SOH) { /* It stops each loop below, as the zero at the end of the names does. */
        return PyLong_FromLong(-1);
    }
    for (Py_ssize_t field = 0; field < wanted; field++) {
        PyObject *old = PyList_GET_ITEM(values, field);
        if (at == end || !is_latin_1(old)) {
            return PyLong_FromLong(-1);
        }
        do {
            if (*at++ != *name || *name <= SOH) {
                return PyLong_FromLong(-1);
            }
        } while (*name++ != '=');
        const char *start = at;
        Py_ssize_t size = PyUnicode_GET_LENGTH(old);
        if (size < end - at && at[size] == SOH && !memcmp(at, PyUnicode_DATA(old), size)) {
            at += size;
        } else {
            unsigned char bits = 0;
            for (; *at != SOH; at++) {
                bits |= *at;
            }
            if (field == MSG_TYPE_AT) {
                return PyLong_FromLong(-1);
            }
            changed[changes].field = field, changed[changes].size = at - start;
            changed[changes].start = start, changed[changes++].bits = bits;
        }
        at++;
    }
    if (at != end) {
        return PyLong_FromLong(-1);
    }
    long long places = 0;
    for (Py_ssize_t each = 0; each < changes; each++) {
        Py_ssize_t field = changed[each].field;
        PyObject *text = new_text(changed[each].start, changed[each].size, changed[each].bits);
        if (!text || PyList_SetItem(values, field, text) < 0 ||
            (fields != Py_None && PyDict_SetItem(fields, PyList_GET_ITEM(tags, field), text) < 0)) {
            return NULL;
        }
        places |= 1LL << field;
    }
    return PyLong_FromLongLong(places);
}

#define TENS(digit) digit "0" digit "1" digit "2" digit "3" digit "4" digit "5" digit "6" digit "7" digit "8" digit "9"
static const char PAIRS[] =
    TENS("0") TENS("1") TENS("2") TENS("3") TENS("4") TENS("5") TENS("6") TENS("7") TENS("8") TENS("9");

static inline char *write_digits(char *at, unsigned long long number) {
    char *end = at + 1;
    for (unsigned long long power = 10; number >= power && end < at + MOST_DIGITS - 1; power *= 10) {
        end++;
    }
    Py_ssize_t left = end - at;
    for (; left > 1; left -= 2, number /= 100) {
        memcpy(at + left - 2, PAIRS + number % 100 * 2, 2);
    }
    if (left) {
        *at = (char)('0' + number);
    }
    return end;
}

/* As `format_price` does. */
static char *write_price(char *at, unsigned long long price) {
    unsigned millionths = price % DOLLAR;
    at = write_digits(at, price / DOLLAR);
    *at++ = '.';
    at = (char *)memcpy(at, PAIRS + millionths / CENT * 2, 2) + 2;
    millionths %= CENT;
    for (unsigned unit = CENT / 10; millionths; unit /= 10) {
        *at++ = '0' + millionths / unit;
        millionths %= unit;
    }
    return at;
}

/* Below 0 for what is left to Python. */
static inline long long natural(PyObject *value) {
    int overflow;
    return PyLong_CheckExact(value) ? PyLong_AsLongLongAndOverflow(value, &overflow) : -1;
}

static PyObject *frame(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (!count || !PyUnicode_Check(args[0])) {
        return misused(STUB);
    }
    char number[MOST_DIGITS], digits[MOST_DIGITS];
    Py_ssize_t length = 0, number_size = 0;
    for (Py_ssize_t part = 0; part < count; part++) {
        long long value;
        if (is_latin_1(args[part])) {
            length += part ? PyUnicode_GET_LENGTH(args[part]) : 0;
        } else if (!number_size && (value = natural(args[part])) >= 0) {
            length += number_size = write_digits(number, value) - number;
        } else {
            return no_bytes();
        }
    }
    Py_ssize_t places = write_digits(digits, length) - digits;
    Py_ssize_t version = PyUnicode_GET_LENGTH(args[0]);
    PyObject *raw = PyBytes_FromStringAndSize(NULL, version + places + 6 + length + TRAILER_BYTES);
    if (!raw) {
        return NULL;
    }
    char *start = PyBytes_AS_STRING(raw), *at = start;
    memcpy(at, "8=", 2);
    memcpy(at + 2, PyUnicode_DATA(args[0]), version);
    memcpy(at + 2 + version, "\x01" "9=", 3);
    at = (char *)memcpy(at + version + 5, digits, places) + places;
    *at++ = SOH;
    for (Py_ssize_t part = 1; part < count; part++) {
        int is_text = PyUnicode_CheckExact(args[part]);
        Py_ssize_t size = is_text ? PyUnicode_GET_LENGTH(args[part]) : number_size;
        at = (char *)memcpy(at, is_text ? PyUnicode_DATA(args[part]) : number, size) + size;
    }
    write_trailer(at, start, at);
    return raw;
}

static inline unsigned char controls_in(const unsigned char *at, Py_ssize_t size) {
    unsigned char found = 0;
    for (Py_ssize_t each = 0; each < size; each++) {
        found |= (((at[each] & 0x7f) < ' ') & (at[each] != SOH)) | (at[each] == 0x7f);
    }
    return found;
}

static PyObject *has_controls(PyObject *module, PyObject *lines) {
    unsigned char found = 0;
    for (Py_ssize_t line = 0; PyList_Check(lines) && line < PyList_GET_SIZE(lines); line++) {
        PyObject *data = PyList_GET_ITEM(lines, line);
        if (!PyBytes_Check(data)) {
            return misused(STUB);
        }
        const unsigned char *at = (unsigned char *)PyBytes_AS_STRING(data);
        Py_ssize_t size = PyBytes_GET_SIZE(data);
        if (size < BLOCK) {
            found |= controls_in(at, size);
        } else { /* The last block overlaps the others, so that no bytes go one at a time. */
            found |= controls_in(at, size / BLOCK * BLOCK) | controls_in(at + size - BLOCK, BLOCK);
        }
    }
    return PyList_Check(lines) ? PyBool_FromLong(found) : misused(STUB);
}

/* A plan says how to write the attributes of one class: as FIX fields, or as a binary message. */
typedef struct {
    Attribute attribute;
    char before[8]; /* FIX: its tag and "=", or nothing for text that is whole fields already */
    Py_ssize_t before_size;
    Py_ssize_t offset, width; /* binary: its bytes in the message, the lowest first */
    int is_price, is_optional;
} Part;

typedef struct {
    PyObject *given, *kind, *blank;
    Py_ssize_t count;
    Part parts[];
} Plan;

static void free_plan(PyObject *capsule) {
    Plan *plan = PyCapsule_GetPointer(capsule, NULL);
    Py_DECREF(plan->given);
    PyMem_Free(plan);
}

static PyObject *new_plan(PyObject *module, PyObject *args) {
    PyObject *kind, *blank, *parts;
    if (!PyArg_ParseTuple(args, "O!SO!", &PyType_Type, &kind, &blank, &PyTuple_Type, &parts)) {
        return NULL;
    }
    Py_ssize_t count = PyTuple_GET_SIZE(parts);
    Plan *plan = PyMem_Calloc(1, sizeof(Plan) + count * sizeof(Part));
    PyObject *capsule = plan ? PyCapsule_New(plan, NULL, free_plan) : PyErr_NoMemory();
    if (!capsule) {
        return PyMem_Free(plan), NULL;
    }
    *plan = (Plan){Py_NewRef(args), kind, blank, count};
    for (Part *part = plan->parts; part < plan->parts + count; part++) {
        PyObject *name, *given = PyTuple_GET_ITEM(parts, part - plan->parts);
        const char *before;
        if (!PyTuple_Check(given) ||
            !PyArg_ParseTuple(given, "Uy#ppnn", &name, &before, &part->before_size, &part->is_price,
                              &part->is_optional, &part->offset, &part->width) ||
            part->before_size > (Py_ssize_t)sizeof part->before || part->offset < 0 ||
            part->width < 0 || part->width > 8 || part->offset > PyBytes_GET_SIZE(blank) - part->width) {
            Py_DECREF(capsule);
            return misused(STUB);
        }
        memcpy(part->before, before, part->before_size);
        part->attribute = find_attribute((PyTypeObject *)kind, name);
    }
    return capsule;
}

static const Plan *plan_for(PyObject *const *args, Py_ssize_t count) {
    int is_plan = count == 2 && PyCapsule_CheckExact(args[0]) && PyCapsule_GetDestructor(args[0]) == free_plan;
    const Plan *plan = is_plan ? PyCapsule_GetPointer(args[0], NULL) : NULL;
    return plan && plan->kind == (PyObject *)Py_TYPE(args[1]) ? plan : (misused(STUB), NULL);
}

/* A part's value: as `number`, or if that is no int, as a new reference in `other`. -1 for an error. */
static inline int read_part(const Part *part, PyObject *source, long long *number, PyObject **other) {
    *other = NULL;
    if (read_small_int(&part->attribute, source, number)) {
        return 0;
    }
    if (!(*other = read_object(&part->attribute, source))) {
        return -1;
    }
    if (PyLong_CheckExact(*other)) {
        *number = natural(*other);
        Py_CLEAR(*other);
    }
    return 0;
}

static PyObject *write_fields(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    const Plan *plan = plan_for(args, count);
    if (!plan) {
        return NULL;
    }
    char text[LONGEST_TEXT], *at = text;
    unsigned char bits = 0;
    for (const Part *part = plan->parts; at && part < plan->parts + plan->count; part++) {
        long long number;
        PyObject *other;
        if (read_part(part, args[1], &number, &other)) {
            return NULL;
        }
        int is_known = other ? is_latin_1(other) && !part->is_price : number >= 0;
        Py_ssize_t size = other && is_known ? PyUnicode_GET_LENGTH(other) : 0;
        if (!is_known || size + 2 * MOST_DIGITS > text + LONGEST_TEXT - at) {
            at = NULL;
        } else if (!part->is_optional || (other ? size : number)) {
            at = (char *)memcpy(at, part->before, sizeof part->before) + part->before_size;
            if (other) {
                at = (char *)memcpy(at, PyUnicode_DATA(other), size) + size;
                bits |= PyUnicode_IS_ASCII(other) ? 0 : 128;
            } else {
                at = part->is_price && number ? write_price(at, number) : write_digits(at, number);
            }
            if (part->before_size) {
                *at++ = SOH;
            }
        }
        Py_XDECREF(other);
    }
    return new_text(text, at ? at - text : 0, bits);
}

static PyObject *write_message(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    const Plan *plan = plan_for(args, count);
    PyObject *message = plan ? PyBytes_FromStringAndSize(NULL, PyBytes_GET_SIZE(plan->blank)) : NULL;
    if (!message) {
        return NULL;
    }
    char *start = memcpy(PyBytes_AS_STRING(message), PyBytes_AS_STRING(plan->blank), PyBytes_GET_SIZE(message));
    for (const Part *part = plan->parts; part < plan->parts + plan->count; part++) {
        long long number;
        PyObject *other;
        if (read_part(part, args[1], &number, &other)) {
            Py_DECREF(message);
            return NULL;
        }
        int fits = other ? PyBytes_CheckExact(other) && PyBytes_GET_SIZE(other) == part->width
                         : number >= 0 && (part->width == 8 || !((uint64_t)number << part->is_price >> 8 * part->width));
        if (fits && other) {
            memcpy(start + part->offset, PyBytes_AS_STRING(other), part->width);
        }
        for (Py_ssize_t at = 0; fits && !other && at < part->width; at++, number >>= 8) {
            start[part->offset + at] = (char)number;
        }
        Py_XDECREF(other);
        if (!fits) {
            Py_DECREF(message);
            return no_bytes();
        }
    }
    return message;
}

/* As `draw` in marketdata/draws.py, where each step makes a large int. */
static PyObject *draw(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 2 || !PyLong_Check(args[0]) || !PyLong_Check(args[1])) {
        return misused(STUB);
    }
    uint64_t bits = PyLong_AsUnsignedLongLongMask(args[0]);
    bits += PyLong_AsUnsignedLongLongMask(args[1]) * 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9u;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBu;
    return PyLong_FromUnsignedLongLong(bits ^ bits >> 31);
}

static PyMethodDef functions[] = {
    FASTCALL(draw),
    FASTCALL(cut),
    FASTCALL(reread),
    FASTCALL(frame),
    FASTCALL(write_fields),
    FASTCALL(write_message),
    {"has_controls", has_controls, METH_O, NULL},
    {"new_plan", new_plan, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "openbell.model._codec", NULL, 0, functions};

PyMODINIT_FUNC PyInit__codec(void) { return PyModuleDef_Init(&definition); }

/* openbell.journal._rows: writes a value as MessagePack, without building its rows first.
 *
 * The layouts come from Python. tests/journal/test_schema.py holds these bytes to those of
 * `rows.stored` and msgspec.
 */
#include "attributes.h"

#define STUB "openbell/journal/_rows.pyi"
enum { LIST, TUPLE }; /* as in rows.py */
#define DEEPEST 64
#define MOST_LAYOUTS 1024 /* the table's size, of which at most half is used */
#define MOST_RECURRING 512
#define LONGEST_RECURRING 112
#define LONGEST_HEAD 9 /* a kind, and eight bytes of number */

typedef struct {
    PyObject *kind, *names, *write;
    long tag;
    int recurs;
    Py_ssize_t required, count;
    Attribute fields[];
} Layout;

/* The bytes of a value that never changes. The reference keeps its address from being used again. */
typedef struct {
    PyObject *value;
    Py_ssize_t size;
    char bytes[LONGEST_RECURRING];
} Recurring;

typedef struct {
    char *start, *at, *end, *allocated;
    int depth;
} Output;

static Layout *layouts[MOST_LAYOUTS];
static Recurring recurring[MOST_RECURRING];
static int defined;

static inline int put(Output *out, PyObject *value);

static inline size_t spread(const void *address) {
    return (size_t)((uint64_t)(uintptr_t)address * 0x9e3779b97f4a7c15u >> 40);
}

static inline Layout **place_of(const void *kind) {
    size_t at = spread(kind) % MOST_LAYOUTS;
    while (layouts[at] && layouts[at]->kind != kind) {
        at = (at + 1) % MOST_LAYOUTS;
    }
    return &layouts[at];
}

/* These return -1 with an exception set, as Python's own functions do. */
static int grow(Output *out, Py_ssize_t more) {
    Py_ssize_t used = out->at - out->start, size = Py_MAX(2 * (used + more), 120 * 1024);
    char *grown = PyMem_Realloc(out->allocated, size);
    if (!grown) {
        return PyErr_NoMemory(), -1;
    }
    if (!out->allocated) {
        memcpy(grown, out->start, used);
    }
    out->start = out->allocated = grown;
    out->at = grown + used;
    out->end = grown + size;
    return 0;
}

static inline int make_room(Output *out, Py_ssize_t more) {
    return more > out->end - out->at ? grow(out, more) : 0;
}

static inline int put_head(Output *out, int kind, uint64_t number, int width) {
    if (make_room(out, LONGEST_HEAD)) {
        return -1;
    }
    char *at = out->at;
    out->at += 1 + width;
    for (at[0] = (char)kind; width; width--, number >>= 8) {
        at[width] = (char)number;
    }
    return 0;
}

static inline int put_number(Output *out, long long n) {
    if (-32 <= n && n <= INT8_MAX) return put_head(out, (int)n, 0, 0);
    if (n > UINT32_MAX) return put_head(out, 0xcf, n, 8);
    if (n > UINT16_MAX) return put_head(out, 0xce, n, 4);
    if (n > UINT8_MAX) return put_head(out, 0xcd, n, 2);
    if (n > 0) return put_head(out, 0xcc, n, 1);
    if (n >= INT8_MIN) return put_head(out, 0xd0, n, 1);
    if (n >= INT16_MIN) return put_head(out, 0xd1, n, 2);
    return n >= INT32_MIN ? put_head(out, 0xd2, n, 4) : put_head(out, 0xd3, n, 8);
}

static int put_int(Output *out, PyObject *value) {
    int overflow;
    long long n = PyLong_AsLongLongAndOverflow(value, &overflow);
    if (overflow) {
        unsigned long long large = PyLong_AsUnsignedLongLong(value);
        return PyErr_Occurred() ? -1 : put_head(out, 0xcf, large, 8);
    }
    return put_number(out, n);
}

/* `wide` is the kind with a two-byte length. The next kind has four bytes. */
static int put_length(Output *out, int wide, Py_ssize_t length) {
    if ((uint64_t)length > UINT32_MAX) {
        PyErr_SetString(PyExc_OverflowError, "a value is too long for the journal");
        return -1;
    }
    return length > UINT16_MAX ? put_head(out, wide + 1, length, 4) : put_head(out, wide, length, 2);
}

static inline int put_array_head(Output *out, Py_ssize_t length) {
    return length < 16 ? put_head(out, 0x90 | length, 0, 0) : put_length(out, 0xdc, length);
}

static inline int put_bytes(Output *out, const char *data, Py_ssize_t size) {
    if (make_room(out, size)) {
        return -1;
    }
    out->at = (char *)memcpy(out->at, data, size) + size;
    return 0;
}

static int put_data(Output *out, const char *data, Py_ssize_t size, int is_text) {
    int narrow = is_text ? 0xd9 : 0xc4;
    int failed = is_text && size < 32 ? put_head(out, 0xa0 | size, 0, 0)
                 : size <= UINT8_MAX  ? put_head(out, narrow, size, 1)
                                      : put_length(out, narrow + 1, size);
    return failed ? -1 : put_bytes(out, data, size);
}

static inline int put_text(Output *out, PyObject *text) {
    if (PyUnicode_IS_COMPACT_ASCII(text)) {
        return put_data(out, PyUnicode_DATA(text), PyUnicode_GET_LENGTH(text), 1);
    }
    Py_ssize_t size;
    const char *data = PyUnicode_AsUTF8AndSize(text, &size);
    return data ? put_data(out, data, size, 1) : -1;
}

/* A tag below 0 means that the sequence starts with its own. */
static int put_sequence(Output *out, int tag, PyObject *sequence) {
    Py_ssize_t length = PySequence_Fast_GET_SIZE(sequence);
    int failed = put_array_head(out, length + (tag >= 0)) || (tag >= 0 && put_head(out, tag, 0, 0));
    for (Py_ssize_t at = 0; !failed && at < PySequence_Fast_GET_SIZE(sequence); at++) {
        failed = put(out, PySequence_Fast_GET_ITEM(sequence, at));
    }
    return -!!failed;
}

static int put_dict(Output *out, PyObject *dict) {
    Py_ssize_t length = PyDict_GET_SIZE(dict), at = 0;
    PyObject *key, *value;
    int failed = length < 16 ? put_head(out, 0x80 | length, 0, 0) : put_length(out, 0xde, length);
    while (!failed && PyDict_Next(dict, &at, &key, &value)) {
        failed = put(out, key) || put(out, value);
    }
    return -!!failed;
}

/* 1 if an optional field is empty. A list or a tuple never is, since its row has a tag. */
static inline int is_left_off(const Attribute *field, PyObject *owner) {
    long long number;
    if (read_small_int(field, owner, &number)) {
        return !number;
    }
    PyObject *value = read_object(field, owner);
    int empty = !value                                        ? -1
                : value == Py_None || value == Py_False       ? 1
                : PyUnicode_CheckExact(value)                 ? !PyUnicode_GET_LENGTH(value)
                : PyList_Check(value) || PyTuple_Check(value) ? 0
                                                              : PyObject_Not(value);
    Py_XDECREF(value);
    return empty;
}

static int put_fields(Output *out, PyObject *owner, const Layout *layout) {
    Py_ssize_t count = layout->count;
    int empty = 0;
    while (count > layout->required && (empty = is_left_off(&layout->fields[count - 1], owner)) > 0) {
        count--;
    }
    int failed = empty < 0 || put_array_head(out, count + 1) || put_number(out, layout->tag);
    for (const Attribute *field = layout->fields; !failed && count--; field++) {
        long long number;
        if (read_small_int(field, owner, &number)) {
            failed = put_number(out, number);
        } else {
            PyObject *value = read_object(field, owner);
            failed = !value || put(out, value);
            Py_XDECREF(value);
        }
    }
    return -!!failed;
}

static int put_row(Output *out, PyObject *value, const Layout *layout) {
    if (layout->write == Py_None) {
        return put_fields(out, value, layout);
    }
    PyObject *row = PyObject_CallOneArg(layout->write, value);
    if (row && !PyList_Check(row)) {
        Py_CLEAR(row);
        PyErr_SetString(PyExc_TypeError, "a layout's `write` must return a list");
    }
    int result = row ? put_sequence(out, -1, row) : -1;
    Py_XDECREF(row);
    return result;
}

static int put_recurring(Output *out, PyObject *value, const Layout *layout) {
    Recurring *known = &recurring[spread(value) % MOST_RECURRING];
    if (known->value == value) {
        return put_bytes(out, known->bytes, known->size);
    }
    Py_ssize_t before = out->at - out->start;
    if (put_row(out, value, layout)) {
        return -1;
    }
    Py_ssize_t size = out->at - out->start - before;
    if (size <= LONGEST_RECURRING) {
        memcpy(known->bytes, out->start + before, known->size = size);
        Py_XSETREF(known->value, Py_NewRef(value));
    }
    return 0;
}

static int put_compound(Output *out, PyObject *value) {
    if (PyList_Check(value)) return put_sequence(out, LIST, value);
    const Layout *layout = *place_of(Py_TYPE(value));
    if (layout) return (layout->recurs ? put_recurring : put_row)(out, value, layout);
    if (PyTuple_Check(value)) return put_sequence(out, TUPLE, value);
    if (PyDict_Check(value)) return put_dict(out, value);
    if (PyFloat_CheckExact(value)) {
        union { double number; uint64_t bits; } as = {PyFloat_AS_DOUBLE(value)};
        return put_head(out, 0xcb, as.bits, 8);
    }
    PyErr_Format(PyExc_TypeError, "the journal has no layout for %s", Py_TYPE(value)->tp_name);
    return -1;
}

static int put_other(Output *out, PyObject *value) {
    if (value == Py_None) return put_head(out, 0xc0, 0, 0);
    if (PyBool_Check(value)) return put_head(out, value == Py_True ? 0xc3 : 0xc2, 0, 0);
    if (PyBytes_CheckExact(value)) {
        return put_data(out, PyBytes_AS_STRING(value), PyBytes_GET_SIZE(value), 0);
    }
    if (++out->depth > DEEPEST) {
        PyErr_SetString(PyExc_RecursionError, "a value is nested too deeply for the journal");
        return -1;
    }
    int result = put_compound(out, value);
    out->depth--;
    return result;
}

static inline int put(Output *out, PyObject *value) {
    if (PyUnicode_CheckExact(value)) return put_text(out, value);
    return PyLong_CheckExact(value) ? put_int(out, value) : put_other(out, value);
}

static PyObject *encode(PyObject *module, PyObject *value) {
    char first[4096];
    Output out = {first, first, first + sizeof first, NULL, 0};
    PyObject *bytes = put(&out, value) ? NULL : PyBytes_FromStringAndSize(out.start, out.at - out.start);
    PyMem_Free(out.allocated);
    return bytes;
}

/* A layout lasts as long as the process. */
static PyObject *define(PyObject *module, PyObject *args) {
    Layout given;
    if (!PyArg_ParseTuple(args, "O!lO!nOp", &PyType_Type, &given.kind, &given.tag, &PyTuple_Type,
                          &given.names, &given.required, &given.write, &given.recurs)) {
        return NULL;
    }
    if (given.required < 0 || *place_of(given.kind) || defined == MOST_LAYOUTS / 2) {
        return misused(STUB);
    }
    given.count = PyTuple_GET_SIZE(given.names);
    Layout *layout = PyMem_Malloc(sizeof(Layout) + given.count * sizeof(Attribute));
    if (!layout) {
        return PyErr_NoMemory();
    }
    *layout = given;
    Py_INCREF(args); /* which holds the class, the names and `write` */
    for (Py_ssize_t at = 0; at < given.count; at++) {
        layout->fields[at] = find_attribute((PyTypeObject *)given.kind, PyTuple_GET_ITEM(given.names, at));
    }
    *place_of(given.kind) = layout;
    defined++;
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {
    {"define", define, METH_VARARGS, NULL},
    {"encode", encode, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "openbell.journal._rows", NULL, 0, functions};

PyMODINIT_FUNC PyInit__rows(void) { return PyModuleDef_Init(&definition); }

/* openbell.journal._rows: writes a value as MessagePack, without building its rows first.
 *
 * The layouts come from Python. tests/journal/test_schema.py holds these bytes to those of
 * `rows.stored` and msgspec.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

enum { LIST, TUPLE };                /* as in rows.py */
enum { TAG, REQUIRED, FIELDS, WRITE }; /* the members of a layout */
#define DEEPEST 64

typedef struct {
    PyObject *layouts, *bytes;
    Py_ssize_t size;
    int depth;
} Output;

static PyObject *zero; /* Python has one 0, and it is the commonest value. */

static inline int put(Output *out, PyObject *value);

/* These return NULL or -1 with an exception set, as Python's own functions do. */
static inline char *extend(Output *out, Py_ssize_t more) {
    if (out->size + more > PyBytes_GET_SIZE(out->bytes) &&
        _PyBytes_Resize(&out->bytes, 2 * (out->size + more)) < 0) {
        return NULL;
    }
    out->size += more;
    return PyBytes_AS_STRING(out->bytes) + out->size - more;
}

static inline int put_head(Output *out, int kind, uint64_t number, int width) {
    char *at = extend(out, 1 + width);
    if (!at) {
        return -1;
    }
    for (at[0] = (char)kind; width; width--, number >>= 8) {
        at[width] = (char)number;
    }
    return 0;
}

static int put_int(Output *out, PyObject *value) {
    int overflow = 0;
    long long n = value == zero ? 0 : PyLong_AsLongLongAndOverflow(value, &overflow);
    if (overflow) {
        unsigned long long large = PyLong_AsUnsignedLongLong(value);
        return PyErr_Occurred() ? -1 : put_head(out, 0xcf, large, 8);
    }
    if (-32 <= n && n <= INT8_MAX) return put_head(out, (int)n, 0, 0);
    if (n > UINT32_MAX) return put_head(out, 0xcf, n, 8);
    if (n > UINT16_MAX) return put_head(out, 0xce, n, 4);
    if (n > UINT8_MAX) return put_head(out, 0xcd, n, 2);
    if (n > 0) return put_head(out, 0xcc, n, 1);
    if (n >= INT8_MIN) return put_head(out, 0xd0, n, 1);
    if (n >= INT16_MIN) return put_head(out, 0xd1, n, 2);
    return n >= INT32_MIN ? put_head(out, 0xd2, n, 4) : put_head(out, 0xd3, n, 8);
}

/* `wide` is the kind with a two-byte length. The next kind has four bytes. */
static inline int put_length(Output *out, int wide, Py_ssize_t length) {
    if ((uint64_t)length > UINT32_MAX) {
        PyErr_SetString(PyExc_OverflowError, "a value is too long for the journal");
        return -1;
    }
    return length > UINT16_MAX ? put_head(out, wide + 1, length, 4) : put_head(out, wide, length, 2);
}

static inline int put_array_head(Output *out, Py_ssize_t length) {
    return length < 16 ? put_head(out, 0x90 | length, 0, 0) : put_length(out, 0xdc, length);
}

static int put_data(Output *out, const char *data, Py_ssize_t size, int is_text) {
    int narrow = is_text ? 0xd9 : 0xc4;
    int failed = is_text && size < 32 ? put_head(out, 0xa0 | size, 0, 0)
                 : size <= UINT8_MAX  ? put_head(out, narrow, size, 1)
                                      : put_length(out, narrow + 1, size);
    char *at = failed ? NULL : extend(out, size);
    return at ? (memcpy(at, data, size), 0) : -1;
}

static int put_text(Output *out, PyObject *text) {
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

/* A field is a name or, for a compiled class, that class's own descriptor. */
static inline PyObject *attribute(PyObject *value, PyObject *field) {
    if (Py_IS_TYPE(field, &PyGetSetDescr_Type)) {
        PyGetSetDef *definition = ((PyGetSetDescrObject *)field)->d_getset;
        return definition->get(value, definition->closure);
    }
    return PyObject_GetAttr(value, field);
}

/* A list or a tuple is never left off, since its row has a tag. */
static inline int is_left_off(PyObject *value) {
    if (value == zero || value == Py_None || value == Py_False) {
        return 1;
    }
    return !PyList_Check(value) && !PyTuple_Check(value) && PyObject_Not(value) == 1;
}

static int put_fields(Output *out, PyObject *value, PyObject *layout) {
    PyObject *fields = PyTuple_GET_ITEM(layout, FIELDS), *each;
    Py_ssize_t count = PyTuple_GET_SIZE(fields);
    Py_ssize_t required = PyLong_AsSsize_t(PyTuple_GET_ITEM(layout, REQUIRED));
    PyObject *last = NULL; /* the last optional field that is written */
    while (count > required && (last = attribute(value, PyTuple_GET_ITEM(fields, count - 1))) &&
           is_left_off(last)) {
        Py_CLEAR(last);
        count--;
    }
    int failed = (count > required && !last) || put_array_head(out, count + 1) ||
                 put_int(out, PyTuple_GET_ITEM(layout, TAG));
    for (Py_ssize_t at = 0; !failed && at < count - (last != NULL); at++) {
        each = attribute(value, PyTuple_GET_ITEM(fields, at));
        failed = !each || put(out, each);
        Py_XDECREF(each);
    }
    failed = failed || (last && put(out, last));
    Py_XDECREF(last);
    return -!!failed;
}

static int put_written(Output *out, PyObject *value, PyObject *write) {
    PyObject *row = PyObject_CallOneArg(write, value);
    if (row && !PyList_Check(row)) {
        Py_CLEAR(row);
        PyErr_SetString(PyExc_TypeError, "a layout's `write` must return a list");
    }
    int result = row ? put_sequence(out, -1, row) : -1;
    Py_XDECREF(row);
    return result;
}

static int put_compound(Output *out, PyObject *value) {
    if (PyList_Check(value)) return put_sequence(out, LIST, value);
    PyObject *layout = PyDict_GetItemWithError(out->layouts, (PyObject *)Py_TYPE(value));
    if (layout) {
        PyObject *write = PyTuple_GET_ITEM(layout, WRITE);
        return write == Py_None ? put_fields(out, value, layout) : put_written(out, value, write);
    }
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
    if (PyLong_CheckExact(value)) return put_int(out, value);
    return PyUnicode_CheckExact(value) ? put_text(out, value) : put_other(out, value);
}

static PyObject *encode(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (count != 2 || !PyDict_Check(args[1])) {
        PyErr_SetString(PyExc_TypeError, "wrong arguments: see openbell/journal/_rows.pyi");
        return NULL;
    }
    Output out = {args[1], PyBytes_FromStringAndSize(NULL, 2048), 0, 0};
    if (!out.bytes || put(&out, args[0]) || _PyBytes_Resize(&out.bytes, out.size)) {
        Py_CLEAR(out.bytes);
    }
    return out.bytes;
}

static PyMethodDef functions[] = {
    {"encode", (PyCFunction)(void (*)(void))encode, METH_FASTCALL, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "openbell.journal._rows", NULL, 0, functions};

PyMODINIT_FUNC PyInit__rows(void) {
    zero = PyLong_FromLong(0);
    return zero ? PyModuleDef_Init(&definition) : NULL;
}

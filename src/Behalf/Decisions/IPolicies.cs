using System.Linq.Expressions;
using Behalf.Rules;

namespace Behalf;

/// <summary>Answers from the policies, in memory, for the current actor.</summary>
public interface IPolicies
{
    /// <summary>
    /// Whether the access is allowed. It throws, and names <c>CanAsync</c>, if the answer depends on a mapped relation.
    /// </summary>
    bool Can(Access access, object row);

    /// <summary>Each rule that bears on the access, and its outcome.</summary>
    Decision Explain(Access access, object row);

    /// <summary>Throws <see cref="AccessDeniedException"/> unless the access is allowed.</summary>
    void Authorize(Access access, object row);

    /// <summary>
    /// Whether the field's <c>ReadableIf</c> rules hold. Name it by its path, such as <c>Address.City</c>.
    /// </summary>
    bool CanReadField(object row, string field);

    /// <summary>Whether the field's <c>ReadableIf</c> rules hold.</summary>
    bool CanReadField<TRow>(TRow row, Expression<Func<TRow, object?>> field)
        where TRow : class => CanReadField(row, FieldPath.Of(field));

    /// <summary>
    /// Whether the field's <c>WritableIf</c> rules hold. On a type with <c>AllowUpdateOf</c>, an update of that field
    /// must be allowed too.
    /// </summary>
    bool CanWriteField(object row, string field);

    /// <inheritdoc cref="CanWriteField(object, string)"/>
    bool CanWriteField<TRow>(TRow row, Expression<Func<TRow, object?>> field)
        where TRow : class => CanWriteField(row, FieldPath.Of(field));
}

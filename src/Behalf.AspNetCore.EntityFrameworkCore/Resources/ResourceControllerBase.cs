using System.Reflection;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Behalf;

/// <summary>
/// The steps that resource controllers share. Derive from <see cref="ResourceController{TRow, TKey}"/> or
/// <see cref="SingularResourceController{TRow}"/>.
/// </summary>
/// <typeparam name="TRow">The entity type.</typeparam>
[Route("[controller]")]
[RequestSizeLimit(1024 * 1024)]
[VersionCheck]
public abstract partial class ResourceControllerBase<TRow> : Controller, IResource
    where TRow : class
{
    /// <summary>Takes the context that maps the entity.</summary>
    protected ResourceControllerBase(DbContext db)
    {
        Db = db;
    }

    /// <summary>The context.</summary>
    protected DbContext Db { get; }

    /// <summary>Makes the row that a form starts from and that a create fills in.</summary>
    protected virtual Task<TRow> BuildAsync()
    {
        const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        if (typeof(TRow).IsAbstract || typeof(TRow).GetConstructor(AnyInstance, []) is not { } constructor)
        {
            throw new InvalidOperationException(
                $"{typeof(TRow).Name} has no constructor without parameters. Override BuildAsync in {GetType().Name}.");
        }

        return Task.FromResult((TRow)constructor.Invoke(null));
    }

    /// <summary>Gives the row the permitted values that the request sent. Errors go into the model state.</summary>
    protected virtual Task BindAsync(ResourceChange<TRow> change) =>
        change.Past is { } past ? BindPastAsync(change, past) : BindSentAsync(change);

    /// <summary>
    /// Validates the bound fields, and then the row as a whole. An error in the model state stops the write. A destroy
    /// comes here too.
    /// </summary>
    protected virtual Task ValidateAsync(ResourceChange<TRow> change)
    {
        if (change.Access != Access.Delete)
        {
            IEnumerable<Relation> judged =
                change.Access == Access.Create ? Relations : change.Relations.Select(sent => sent.Relation);
            foreach (Relation relation in ModelState.ErrorCount == 0 ? judged : [])
            {
                FieldValidation.RunOnCollection(this, change.Row, relation.Declared.Member);
            }

            FieldValidation.Run(this, change.Row, change.Bound);
        }

        return Task.CompletedTask;
    }

    /// <summary>
    /// Adds or removes the row and saves, if the stored row still has the version that the client named.
    /// </summary>
    protected virtual Task SaveAsync(ResourceChange<TRow> change)
    {
        if (change.Access == Access.Create)
        {
            Db.Add(change.Row);
        }
        else if (change.Access == Access.Delete)
        {
            SaveFailures.ThrowIfInUse(Db.Entry(change.Row));
            Db.Remove(change.Row);
        }

        return change.ExpectedVersions is { } expected
            ? Version.SaveIfCurrentAsync(change.Row, expected, HttpContext.RequestAborted)
            : Db.SaveChangesAsync(HttpContext.RequestAborted);
    }

    /// <summary>Runs once a create, update or destroy is committed. Enqueue jobs here.</summary>
    protected virtual Task AfterSaveAsync(ResourceChange<TRow> change) => Task.CompletedTask;

    /// <summary>
    /// Answers with a row, a <see cref="Listing{TRow}"/> or a <see cref="HistoryPage"/>. The model is null for a new
    /// row that its creator may not read.
    /// </summary>
    protected virtual IActionResult Respond(object? model) => this.RespondWith(model);
}

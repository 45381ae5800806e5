using System.Text.Json;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Json;
using Behalf.AspNetCore.Refusals;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

public abstract partial class ResourceControllerBase<TRow>
{
    private bool _toldOfConflict;

    private InputErrors Errors => new(this, typeof(TRow));

    /// <summary>Takes a row through the steps of a write, and answers.</summary>
    /// <param name="row">The row, or null if it is missing or hidden.</param>
    /// <param name="access">Create, update or delete.</param>
    /// <param name="form">The view to show again if the write is refused.</param>
    /// <param name="past">The version whose values stand in for those of the request, in a revert.</param>
    private protected async Task<IActionResult> WriteAsync(
        TRow? row, Access access, string form, PastVersion? past = null)
    {
        if (row is null)
        {
            return NotFound();
        }

        if (access != Access.Create)
        {
            Track(row);
            await AuthorizeOwnActionAsync(access, row);
        }

        var change = new ResourceChange<TRow>(row, access, Db.Model.FindRuntimeEntityType(row.GetType())!, Relations)
        {
            Past = past,
        };
        var outcome = new WriteOutcome(KindOf(access), form) { Input = Outline.Input.Type };
        try
        {
            if (await TryWriteAsync(change) is { } status)
            {
                return await RefuseAsync(change, outcome with { Refusal = status });
            }
        }
        catch (BadHttpRequestException unreadable)
        {
            return await Problems.OfUnreadableAsync(HttpContext, unreadable);
        }

        await AfterSaveAsync(change);

        // Whoever may create a row need not be allowed to read it.
        bool isReadable = access != Access.Create || await Db.CanAsync(Access.Read, row, HttpContext.RequestAborted);
        HttpContext.Features.Set(outcome with { Id = isReadable && access != Access.Delete ? RouteIdOf(row) : null });
        return Respond(isReadable ? row : null);
    }

    private static WriteKind KindOf(Access access)
    {
        if (access == Access.Create)
        {
            return WriteKind.Created;
        }

        return access == Access.Update ? WriteKind.Updated : WriteKind.Deleted;
    }

    /// <summary>
    /// Returns null once the change is saved. Otherwise it returns a status, and the model state says why.
    /// </summary>
    private async Task<int?> TryWriteAsync(ResourceChange<TRow> change)
    {
        await RequestBody.FormAsync(Request);
        change.ExpectedVersions = RowVersion.Expected(HttpContext);
        bool isStale = change.ExpectedVersions is { } expected
            && (change.Access == Access.Create || !Version.Matches(change.Row, expected));
        if (change.Access != Access.Create && Request.Headers.IfNoneMatch == "*")
        {
            return Fail(StatusCodes.Status412PreconditionFailed, Errors.Words["This exists already."]);
        }

        if (change.Access != Access.Delete)
        {
            // A stale form is bound too, so that it keeps what was typed.
            await BindAsync(change);
        }

        if (isStale)
        {
            return FailAsStale();
        }

        await ValidateAsync(change);
        StoredValues.Fit(Db, TargetOf(change), change.ChangedFields, change.Bound, Errors);
        if (ModelState.ErrorCount > 0)
        {
            ExplainUnlisted(change);
            return StatusCodes.Status422UnprocessableEntity;
        }

        return await TrySaveAsync(change);
    }

    private async Task<int?> TrySaveAsync(ResourceChange<TRow> change)
    {
        try
        {
            await SaveAsync(change);
            return ModelState.ErrorCount > 0 ? StatusCodes.Status422UnprocessableEntity : null;
        }
        catch (AccessDeniedException refusal) when (FieldRefusedBy(refusal, change) is { } field)
        {
            RefusedForm.Note(HttpContext, () => Refusal.Of(refusal));
            Errors.Add(field, refusal.Reason is { } reason ? new InputProblem("{1}", reason) : InputProblem.Refused);
            return StatusCodes.Status422UnprocessableEntity;
        }
        catch (AccessDeniedException refusal)
            when (!refusal.IsHidden && !Refusal.NeedsSignIn(refusal) && Request.HasFormContentType)
        {
            RefusedForm.Note(HttpContext, () => Refusal.Of(refusal));
            return Fail(
                StatusCodes.Status403Forbidden, refusal.Reason ?? Errors.Words["You may not make this change."]);
        }
        catch (DbUpdateConcurrencyException)
        {
            return FailAsStale();
        }
        catch (DbUpdateException failure) when (SaveFailures.FaultOf(Db, failure) != DataFault.None)
        {
            return SaveFailures.Explain(Db, failure, change.Row, [.. change.Bound.Select(bound => bound.Path)], Errors);
        }
    }

    /// <summary>
    /// The row's own field, or the collection through which the request reached the row that refused.
    /// </summary>
    private static string? FieldRefusedBy(AccessDeniedException refusal, ResourceChange<TRow> change)
    {
        if (refusal is not { Field: { } field, IsHidden: false })
        {
            return null;
        }

        Relation? through = change.Relations.Select(sent => sent.Relation).FirstOrDefault(relation =>
            refusal.RowType.IsAssignableTo(relation.ItemType.ClrType)
            && (relation.Member is not ISkipNavigation links || links.Inverse.Name == field));
        return through?.Path ?? (refusal.RowType.IsInstanceOfType(change.Row) ? field : null);
    }

    private InputTarget TargetOf(ResourceChange<TRow> change) =>
        new(Outline.Input, change.Row, IsNew: change.Access == Access.Create);

    private async Task BindSentAsync(ResourceChange<TRow> change)
    {
        InputTarget target = TargetOf(change);
        FieldVisibility visibility = Service<FieldVisibility>();
        Relation[] open =
        [
            .. Relations.Where(relation => target.IsNew || visibility.CanRead(change.Row, relation.Path)),
        ];
        SentInput sent = await SentInput.ReadAsync(Request, () => target.IsNew ? default : AsShown(change.Row));
        sent = sent with
        {
            ReadElsewhere =
                [
                    .. open.SelectMany(relation =>
                        new[] { relation.Path, JsonNames.Of(Service<AppJson>().Options, typeof(TRow), relation.Path) }),
                ],
        };

        // What a client has read is the row before any of its changes.
        _ = open.Length > 0 ? sent.Shown.Value : default;
        foreach (RelationBinder binder in open.Select(relation =>
            RelationBinder.For(new(this, Db, relation, change.Row, sent))))
        {
            if (await binder.BindAsync())
            {
                change.Relations.Add(binder);
            }
        }

        InputList list = Outline.Input with
        {
            Stamps = Policies.StampedFieldsOf(change.Row.GetType(), onEverySave: true),
            IsBoundByApp = Outline.IsBoundByApp,
        };
        change.Bound = await InputBinder.BindAsync(this, target with { List = list }, sent);
    }

    private JsonElement AsShown(TRow row) => JsonSerializer.SerializeToElement(
        row, row.GetType(), Service<ShapedJson>().Begin(Service<ResponseDefaults>().ShapeOf(Run.Plan, "Show")));

    // The page is made from the row as stored. Values that were never saved must not decide what its field rules show.
    private async Task<IActionResult> RefuseAsync(ResourceChange<TRow> change, WriteOutcome outcome)
    {
        Db.ChangeTracker.Clear();
        Run.ForgetRecords();
        if (!await IsReachableAsync()
            || (change.Access == Access.Create ? await BlankRowAsync() : await RowAsync()) is not { } row)
        {
            return NotFound();
        }

        // Only a user who has been told of a conflict may save over the other's change.
        string? version = null;
        if (change.Access != Access.Create)
        {
            version = !_toldOfConflict && change.ExpectedVersions is [var sent] ? sent : Version.ForForm(row);
        }

        PrepareForm(row, version);
        if (change.Relations.Count > 0)
        {
            // Nothing may save the items that are laid out for the form.
            Db.ChangeTracker.Clear();
            change.Relations.ForEach(sent => sent.ShowSent(row, withOthers: _toldOfConflict));
        }

        HttpContext.Features.Set(outcome);
        return change.Access == Access.Create ? ShowNew(row) : Respond(row);
    }

    private void ExplainUnlisted(ResourceChange<TRow> change)
    {
        if (!DevelopmentPage.IsOn(HttpContext.RequestServices) || !InputErrors.HasUnlisted(HttpContext))
        {
            return;
        }

        string[] listed =
        [
            .. Outline.Input.Fields.Select(field => field.Path),
            .. Relations.Select(relation => relation.Path),
        ];
        string[] hidden = change.Access == Access.Create
            ? []
            : [.. listed.Where(path => !Service<FieldVisibility>().CanRead(change.Row, path))];
        RefusedForm.Note(HttpContext, () => new(
            "The request sent a field that it may not. "
            + $"{GetType().Name} permits: {string.Join(", ", listed.DefaultIfEmpty("nothing"))}."
            + (hidden.Length == 0
                ? ""
                : $" A ReadableIf rule closes these to this actor: {string.Join(", ", hidden)}."))
        {
            Reason = Errors.Words[InputProblem.NotAllowed.Format, "The field"],
        });
    }

    // Changes to an untracked row would be dropped in silence.
    private void Track(TRow row)
    {
        if (Db.Entry(row).State == EntityState.Detached)
        {
            Db.Attach(row);
        }
    }

    private int FailAsStale()
    {
        _toldOfConflict = true;
        return Fail(RowVersion.StatusOfConflict(HttpContext), Errors.Words[RowVersion.Conflict]);
    }

    private int Fail(int status, string message)
    {
        ModelState.AddModelError("", message);
        return status;
    }
}
